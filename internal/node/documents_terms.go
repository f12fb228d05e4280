package node

import (
	"bytes"
	"errors"

	"availmon/internal/config"
	"availmon/internal/config/snapshot"
)

// The store keeps the terms that the daemon last ran under, or until it has run, those of the last import or record.
const (
	daemonTerms   = "terms/daemon"
	commandTerms  = "terms/command"
	replacedTerms = "terms/replaced" // by the last start or reload, if it changed them
)

// TermsInForce returns a snapshot of the terms last in force, or nil if the store has none.
func (n *Node) TermsInForce() ([]byte, error) {
	if data, err := n.Document(daemonTerms); data != nil || err != nil {
		return data, err
	}
	return n.Document(commandTerms)
}

// ReplacedTerms returns a snapshot of the terms that the daemon's last start or reload replaced, or nil if it changed none.
func (n *Node) ReplacedTerms() ([]byte, error) { return n.Document(replacedTerms) }

// keepTerms makes a config's terms those in force. The figures do not depend on it, so a failure is only logged.
func (n *Node) keepTerms(cfg *config.Config) {
	if err := n.replaceTerms(cfg); err != nil {
		n.Log.Warn("cannot keep the terms in force, with which check --impact compares", "err", err)
	}
}

func (n *Node) replaceTerms(cfg *config.Config) error {
	if n.mode != Serve {
		// A command may run under a config that the daemon has not taken up, and one
		// that only reads, as check does, opens the store to write if the stream is unread.
		if data, err := n.Document(daemonTerms); n.mode == Read || Unread(cfg) || data != nil || err != nil {
			return err
		}
		return n.keepDocument(commandTerms, snapshot.Encode(cfg))
	}
	replaced, err := n.TermsInForce()
	if err != nil {
		return err
	}
	current := snapshot.Encode(cfg)
	if bytes.Equal(replaced, current) {
		replaced = nil
	}
	if err := errors.Join(n.keepDocument(replacedTerms, replaced), n.keepDocument(daemonTerms, current)); err != nil {
		return err
	}
	return n.keepDocument(commandTerms, nil)
}

// keepDocument writes a document unless the store already has that value.
func (n *Node) keepDocument(key string, value []byte) error {
	if kept, err := n.Document(key); err == nil && bytes.Equal(kept, value) {
		return nil
	}
	return n.PutDocument(key, value)
}
