package api

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"availmon/internal/node"
)

// parameters returns the query, and refuses one of which the standard library would silently drop a part.
func parameters(r *http.Request) (url.Values, error) {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, node.Errorf(node.Invalid, "the query is malformed: %w", err)
	}
	return values, nil
}

// onlyParameters returns a query that has no other keys than these, and those of once at most once.
func onlyParameters(r *http.Request, once []string, repeatable ...string) (url.Values, error) {
	values, err := parameters(r)
	if err != nil {
		return nil, err
	}
	known := slices.Concat(repeatable, once)
	slices.Sort(known)
	if err := node.CheckParameters(values, slices.Compact(known), repeatable); err != nil {
		return nil, err
	}
	return values, nil
}

// takeFlag removes a parameter that is true or false from the query, and returns its value.
func takeFlag(values url.Values, name string) (bool, error) {
	given := values[name]
	values.Del(name)
	if len(given) == 0 {
		return false, nil
	}
	value, err := strconv.ParseBool(given[0])
	if err != nil || len(given) > 1 {
		return false, node.Errorf(node.Invalid, "%s is %q, not once true or false", name, given[0])
	}
	return value, nil
}

// takeCount removes a parameter that is a count from the query, and returns its value, or 0.
func takeCount(values url.Values, name string) (int, error) {
	text := values.Get(name)
	values.Del(name)
	if text == "" {
		return 0, nil
	}
	count, err := strconv.Atoi(text)
	if err != nil || count < 0 {
		return 0, node.Errorf(node.Invalid, "%s is %q, not a whole number from 0", name, text)
	}
	return count, nil
}

// selection reads the window and the links of a request, and refuses any other parameter that is left in values.
func (s *Server) selection(r *http.Request, values url.Values) (node.Selection, error) {
	for name := range values {
		if !slices.Contains(node.SelectionKeys, name) {
			return node.Selection{}, node.Errorf(node.Invalid, "%q is not a parameter of %s", name, r.URL.Path)
		}
	}
	selection, err := s.node.ParseSelection(values)
	if err == nil {
		err = s.roster.Narrow(&selection)
	}
	return selection, err
}
