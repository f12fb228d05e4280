package yamlfile

import (
	"errors"
	"fmt"

	"go.yaml.in/yaml/v3"
)

const (
	maxBytes = 64 << 20
	maxDepth = 256 // of lists and mappings inside each other, aliases followed

	// The keys and values that aliases may stand for grow with the file, so
	// that a small file never costs much.
	freeAliased    = 100_000
	aliasedPerByte = 4
	maxAliased     = 5_000_000
)

var errTooDeep = fmt.Errorf("nested more than %d levels deep", maxDepth)

// limits measures a document as if its aliases were written out, in time
// proportional to its length as it stands.
type limits struct {
	anchors       map[*yaml.Node]extent
	aliased, most int
}

type extent struct{ nodes, depth int }

func (l *limits) measure(node *yaml.Node, depth int) (extent, *fault) {
	size := extent{nodes: 1}
	if node.Kind == yaml.AliasNode {
		var complete bool
		size, complete = l.anchors[node.Alias]
		if !complete {
			return size, &fault{node.Line, errors.New("an alias stands inside the value that it names")}
		}
		l.aliased += size.nodes
		if l.aliased > l.most {
			return size, &fault{node.Line, fmt.Errorf("aliases expand to more than %d values, the limit for a file of this size", l.most)}
		}
	}
	if depth+size.depth > maxDepth {
		return size, &fault{node.Line, errTooDeep}
	}
	for _, child := range node.Content {
		inner, bad := l.measure(child, depth+1)
		if bad != nil {
			return size, bad
		}
		size = extent{size.nodes + inner.nodes, max(size.depth, inner.depth+1)}
	}
	if node.Anchor != "" {
		l.anchors[node] = size
	}
	return size, nil
}
