# error: nesting is deeper
stages: &a [*a]
