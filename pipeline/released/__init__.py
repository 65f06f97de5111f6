"""What is here only for programs written against an earlier release. The product itself calls none of it."""
