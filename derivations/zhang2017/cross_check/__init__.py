"""The audit's comparison of Eq. 16 with the linear programs. It feeds no key length."""
