package node

import (
	"availmon/internal/assess"
	"availmon/internal/node/pace"
	"availmon/statemachine"
)

// visit lends a link or path to use, as Monitor.Visit does. It passes over one that a reload has just removed.
func (n *Node) visit(id string, now int64, span statemachine.Span, use func(*assess.Subject) error) (useErr error) {
	pace.NoteReport()
	err := n.Monitor.Visit(id, now, span, func(s *assess.Subject) { useErr = use(s) })
	if err != nil {
		return unavailable(err)
	}
	return useErr
}

// visitCounted is visit, and also passes over a link that has no direction yet.
func (n *Node) visitCounted(id string, now int64, span statemachine.Span, use func(*assess.Subject) error) error {
	return n.visit(id, now, span, func(s *assess.Subject) error {
		if s.ScopeCount() == 0 {
			return nil
		}
		return use(s)
	})
}

// readSubject returns a link or path to keep. It is nil where visitCounted would pass it over.
func (n *Node) readSubject(id string, now int64, span statemachine.Span) (*assess.Subject, error) {
	s, err := n.Monitor.Read(id, now, span)
	if err != nil {
		return nil, unavailable(err)
	}
	if s == nil || s.ScopeCount() == 0 {
		return nil, nil
	}
	return s, nil
}
