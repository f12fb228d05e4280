package node

import (
	"slices"
	"strings"
	"time"

	"availmon/internal/config"
	"availmon/internal/terms"
	"availmon/monitor"
	"availmon/store"
)

// OwnDocuments begins the names of the documents that describe a store itself.
const OwnDocuments = "store/"

// SubjectsDocument has what Subjects gave for the config that last read the stream into a store.
const SubjectsDocument = OwnDocuments + "subjects"

// Subjects names the shard that a config is for.
func Subjects(cfg *config.Config) string {
	return "subjects: " + strings.Join(slices.Sorted(slices.Values(cfg.NATS.Subjects)), " ")
}

// view reads in the store, if there is one yet.
func (n *Node) view(read func(*store.View)) error {
	if n.store == nil {
		return nil
	}
	if err := n.store.View(read); err != nil {
		return unavailable(err)
	}
	return nil
}

// Document returns a named value that the store keeps on disk, or nil if there is none.
func (n *Node) Document(key string) (value []byte, err error) {
	err = n.view(func(v *store.View) { value = v.Document(key) })
	return value, err
}

// DocumentNames returns, in order, those that begin with prefix.
func (n *Node) DocumentNames(prefix string) (names []string, err error) {
	err = n.view(func(v *store.View) { names = v.DocumentNames(prefix) })
	return names, err
}

// PutDocument keeps a document, or with a nil value drops it. It is on disk on return.
func (n *Node) PutDocument(key string, value []byte) error {
	if n.mode == Read {
		return errReadOnly
	}
	if err := n.store.Update(func(tx *store.Tx) { tx.PutDocument(key, value) }); err != nil {
		return unavailable(err)
	}
	return nil
}

// Under returns a node for reading that has the same evidence and records under
// other terms. It needs no closing, and serves for as long as this one is open.
func (n *Node) Under(network *terms.Network) (*Node, error) {
	if err := n.Commit(); err != nil {
		return nil, err
	}
	cfg := *n.Config()
	cfg.Network = *network
	under := &Node{Log: n.Log, Now: n.Now, mode: Read, store: n.store, borrowed: true}
	under.config.Store(&cfg)
	under.reload.Store(n.reload.Load())
	return under, under.openMonitor(time.Unix(n.Now(), 0))
}

func (n *Node) openMonitor(now time.Time) (err error) {
	network := &n.Config().Network
	if n.store == nil {
		n.Monitor, err = monitor.New(network, &store.Contents{})
	} else {
		n.Monitor, err = monitor.Open(network, n.store, now)
	}
	return err
}
