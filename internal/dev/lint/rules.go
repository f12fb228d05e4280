//go:build ruleguard

// Package gorules holds the project's own rules for golangci-lint, which reads them through gocritic.
package gorules

import "github.com/quasilyte/go-ruleguard/dsl"

// hiddenStatement allows two things in the head of an if or a switch: declaring what it tests, and assigning
// an error or an ok. Gocritic's own initClause refuses a statement there that is no assignment.
func hiddenStatement(m dsl.Matcher) {
	m.Match(`$*_ = $*_`, `$_ += $_`, `$_ -= $_`, `$_ *= $_`, `$_ /= $_`, `$_ |= $_`, `$_ &= $_`).
		Where((m["$$"].Node.Parent().Is("IfStmt") || m["$$"].Node.Parent().Is("SwitchStmt")) && !m["$$"].Text.Matches(`^([^ ]+, )*(err|ok) = `)).
		Report(`put this statement on a line of its own`)

	m.Match(`if $x := $_; $cond { $*_ }`, `if $x := $_; $cond { $*_ } else { $*_ }`).
		Where(!m["cond"].Contains(`$x`)).
		At(m["x"]).
		Report(`the condition does not test $x: declare it on a line of its own`)
}
