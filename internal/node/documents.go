package node

import (
	"availmon/internal/terms"
	"availmon/monitor"
)

// Document returns a named value that the store keeps on disk, or nil if there is none.
func (n *Node) Document(key string) ([]byte, error) { return n.Monitor.Document(key), nil }

// DocumentKeys returns, in order, the names of the documents that begin with prefix.
func (n *Node) DocumentKeys(prefix string) ([]string, error) {
	return n.Monitor.DocumentKeys(prefix), nil
}

// PutDocument keeps a document, or with a nil value drops it. It is on disk on return.
func (n *Node) PutDocument(key string, value []byte) error {
	if n.store == nil {
		return errReadOnly
	}
	n.commits.mu.Lock()
	defer n.commits.mu.Unlock()
	return n.Monitor.PutDocument(n.store, key, value)
}

// Revision moves whenever anything before today changes for any link, retired ones too.
func (n *Node) Revision() uint64 { return n.Monitor.Revision() }

// Under returns a node for reading that has the same evidence and records under
// other terms. It needs no closing, and serves for as long as this one is open.
func (n *Node) Under(network *terms.Network) (*Node, error) {
	cfg := *n.Config()
	cfg.Network = *network
	under := &Node{Log: n.Log, Now: n.Now, mode: Read}
	under.config.Store(&cfg)
	under.reload.Store(n.reload.Load())
	var err error
	under.Monitor, err = monitor.New(&cfg.Network, n.Monitor.Contents())
	return under, err
}
