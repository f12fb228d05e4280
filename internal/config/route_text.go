package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// maxRouteDepth is as deep as YAML may nest.
const maxRouteDepth = 256

var (
	routeGroup    = regexp.MustCompile(`^(?i)(series|protected|reversed)\s*\(`)
	routeReversed = regexp.MustCompile(`^(?i)\(reversed\)`)
)

// routeParser reads a route as reports write it: series(a, protected(b, c (reversed))).
// Semicolons may stand for commas, and an id may be in double quotes.
type routeParser struct{ rest string }

func parseRoute(text string) (*routeSpec, error) {
	p := &routeParser{strings.TrimSpace(text)}
	if p.rest == "" {
		return nil, errors.New("is missing: give an id, or a route such as series(a, protected(b, c))")
	}
	route, err := p.part(0)
	switch {
	case err != nil:
	case strings.HasPrefix(p.rest, ")"):
		err = errors.New("it closes a bracket that is not open")
	case p.rest != "":
		err = errors.New("several members need series(...) or protected(...) around them")
	}
	if err != nil {
		return nil, fmt.Errorf("%.80q is not a route: %w", text, err)
	}
	return &route, nil
}

func (p *routeParser) skip(bytes int) { p.rest = strings.TrimSpace(p.rest[bytes:]) }

func (p *routeParser) part(depth int) (route routeSpec, err error) {
	if depth > maxRouteDepth {
		return route, fmt.Errorf("it is nested more than %d levels deep", maxRouteDepth)
	}
	if group := routeGroup.FindStringSubmatch(p.rest); group != nil {
		p.skip(len(group[0]))
		route, err = p.group(strings.ToLower(group[1]), depth)
	} else {
		route.Link, err = p.id()
	}
	if mark := routeReversed.FindString(p.rest); mark != "" {
		p.skip(len(mark))
		route.Reversed = !route.Reversed
	}
	return route, err
}

// group reads the members after an opening bracket, and the closing one.
func (p *routeParser) group(kind string, depth int) (routeSpec, error) {
	var members []routeSpec
	for closed := false; !closed; p.skip(1) {
		member, err := p.part(depth + 1)
		switch {
		case err != nil:
			return routeSpec{}, err
		case p.rest == "":
			return routeSpec{}, fmt.Errorf("the bracket after %s is not closed", kind)
		case !strings.ContainsAny(p.rest[:1], ",;)"):
			return routeSpec{}, fmt.Errorf("a comma is missing before %.20q", p.rest)
		}
		members = append(members, member)
		closed = p.rest[0] == ')'
	}
	switch {
	case kind == "series":
		return routeSpec{Series: members}, nil
	case kind == "protected":
		return routeSpec{Protected: members}, nil
	case len(members) > 1:
		return routeSpec{}, errors.New("reversed takes one member")
	}
	members[0].Reversed = !members[0].Reversed
	return members[0], nil
}

// id reads up to the next comma or closing bracket. An id may hold brackets in pairs, as in "LON (A)".
func (p *routeParser) id() (string, error) {
	if quoted, isQuoted := strings.CutPrefix(p.rest, `"`); isQuoted {
		id, _, closed := strings.Cut(quoted, `"`)
		if !closed {
			return "", errors.New("a quote is not closed")
		}
		p.skip(len(id) + 2)
		return id, nil
	}
	end := 0
	for open := 0; end < len(p.rest); end++ {
		c := p.rest[end]
		if open == 0 && (c == ',' || c == ';' || c == ')' || c == '(' && routeReversed.MatchString(p.rest[end:])) {
			break
		}
		switch c {
		case '(':
			open++
		case ')':
			open--
		}
	}
	id := strings.TrimSpace(p.rest[:end])
	p.skip(end)
	if id == "" {
		return "", errors.New("a member is missing")
	}
	return id, nil
}
