<?xml version="1.0" encoding="UTF-8"?>
<!-- Written by qkdverify -->
<testsuites>
  <testsuite name="qkdverify check chernoff-interval" tests="3" failures="0" errors="0">
    <testcase classname="qkdverify.fast:chernoff_interval" name="never errs toward more key" />
    <testcase classname="qkdverify.fast:chernoff_interval" name="answers at every point" />
    <testcase classname="qkdverify.fast:chernoff_interval" name="never errs toward less key" />
    <system-out>pass: qkdverify.fast:chernoff_interval against chernoff-interval
It is within tolerance on all 9 points tried. That is evidence, not a proof.</system-out>
  </testsuite>
</testsuites>
