"""In a clone, renew the stored proofs of the built-in claims that have changed."""

from qkdverify.verify.loading import built_in_claims
from qkdverify.verify.stored import renew

if __name__ == "__main__":
    print("\n".join(renew(built_in_claims().values())) or "Each stored proof is current.")
