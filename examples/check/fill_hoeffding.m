% Fills in the vectors of the Hoeffding interval. Written for MATLAB and Octave; tested in Octave.
%
%   qkdverify vectors hoeffding-interval --out vectors.csv
%   octave fill_hoeffding.m
%   qkdverify check hoeffding-interval --table results.csv

inputs = dlmread('vectors.csv', ',', 1, 0);
observed = inputs(:, 1);
trials = inputs(:, 2);
epsilon = inputs(:, 3);

deviation = sqrt(trials / 2 .* log(1 ./ epsilon));

% MATLAB's csvwrite keeps five digits, too few to judge.
file = fopen('results.csv', 'w');
fprintf(file, 'observed,trials,epsilon,lower,upper\n');
fprintf(file, '%.17g,%.17g,%.17g,%.17g,%.17g\n', ...
        [observed, trials, epsilon, observed - deviation, observed + deviation]');
fclose(file);
