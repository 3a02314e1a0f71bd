; Written by qkdverify
; Each query denies one comparison that the kernel accepted, so each must be unsat.
(set-logic QF_NRA)

; Sign: x^2 >= 0
(push 1)
(declare-const u0 Real) ; x
(define-fun t1 () Real (* u0 u0))
(assert (not (>= t1 0.0)))
(check-sat)
(pop 1)
