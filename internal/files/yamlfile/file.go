// Package yamlfile reads YAML files strictly, however they were saved. It
// carries on after an unknown key or a wrong value, so that one run shows the
// user every fault, each as "file:line: key: cause".
package yamlfile

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// File is a loaded file: where its keys are, and what is wrong with them.
type File struct {
	name   string
	root   *yaml.Node // nil if the file is empty
	faults []keyFault
	unread map[string]bool // the paths whose values Load refused
}

type fault struct {
	line int
	err  error
}

// keyFault is a fault of the value at a path.
type keyFault struct {
	fault
	at Path
}

// Path leads to a value by keys (strings) and list indices (ints).
type Path []any

// At returns a longer path and leaves p as it is.
func (p Path) At(more ...any) Path { return slices.Concat(p, Path(more)) }

// String gives the path as in links[3].objective.
func (p Path) String() string {
	var text strings.Builder
	for i, step := range p {
		if index, ok := step.(int); ok {
			fmt.Fprintf(&text, "[%d]", index)
			continue
		}
		if i > 0 {
			text.WriteByte('.')
		}
		text.WriteString(printable(fmt.Sprint(step)))
	}
	return text.String()
}

// Load fills what into points to. It fails only if the file cannot be read, is
// not one YAML document or is past a limit; Err reports on keys and values.
//
// Fields are named by their yaml tags. One that is absent or null keeps its
// preset value. A string gets a scalar's text as typed, and so does an
// encoding.TextUnmarshaler; one that is a struct with fields takes a mapping too,
// and one that is a slice takes a list.
func Load(path string, into any) (*File, error) {
	root, err := parseFile(path)
	if err != nil {
		return nil, err
	}
	file := &File{name: path, root: root, unread: map[string]bool{}}
	if root != nil {
		newDecoder(file).value(root, root.Line, reflect.ValueOf(into).Elem())
	}
	return file, nil
}

// Errorf records a fault at the line of a key, or else of its nearest parent.
// A wrapped errors.Join gives an entry for each of its errors. Nothing is added
// about a value that Load has already refused.
func (f *File) Errorf(at Path, format string, args ...any) {
	for i := 0; i <= len(at) && len(f.unread) > 0; i++ {
		if f.unread[at[:i].String()] {
			return
		}
	}
	for i, arg := range args {
		if parts := joined(arg); parts != nil && strings.Contains(format, "%w") {
			for _, part := range parts {
				f.Errorf(at, format, slices.Replace(slices.Clone(args), i, i+1, any(part))...)
			}
			return
		}
	}
	_, line := f.find(at)
	f.record(line, at, fmt.Errorf(format, args...))
}

// joined returns the parts of an errors.Join. An error with several %w has
// parts too, but also words of its own, which splitting would lose.
func joined(arg any) []error {
	if err, ok := arg.(interface {
		error
		Unwrap() []error
	}); ok && len(err.Unwrap()) > 0 && err.Error() == errors.Join(err.Unwrap()...).Error() {
		return err.Unwrap()
	}
	return nil
}

func (f *File) record(line int, at Path, cause error) {
	if len(at) > 0 {
		cause = fmt.Errorf("%s: %w", at, cause)
	}
	f.faults = append(f.faults, keyFault{fault{line, fmt.Errorf("%s:%d: %w", f.name, line, cause)}, slices.Clone(at)})
}

// Err returns all recorded faults in line order, one a line, or nil.
func (f *File) Err() error {
	slices.SortStableFunc(f.faults, func(a, b keyFault) int { return cmp.Compare(a.line, b.line) })
	errs := make([]error, len(f.faults))
	for i, fault := range f.faults {
		errs[i] = fault.err
	}
	return errors.Join(errs...)
}

// Resolve takes a path as relative to the file. An empty one stays empty.
func (f *File) Resolve(name string) string {
	if name == "" || filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(filepath.Dir(f.name), name)
}

// Keys returns the keys of the mapping at a path, merged ones and those with no value too.
func (f *File) Keys(at Path) (keys []string) {
	if node, _ := f.find(at); node != nil {
		for _, e := range entries(target(node), func(*yaml.Node, error) {}) {
			keys = append(keys, e.name)
		}
	}
	return keys
}

// find returns the value at a path, or nil, and the line of its key or else of its nearest parent.
func (f *File) find(at Path) (node *yaml.Node, line int) {
	if f.root == nil {
		return nil, 1
	}
	node, line = f.root, f.root.Line
	for _, step := range at {
		node = target(node)
		if index, ok := step.(int); ok {
			if node.Kind != yaml.SequenceNode || index < 0 || index >= len(node.Content) {
				return nil, line
			}
			node, line = node.Content[index], node.Content[index].Line
			continue
		}
		all := entries(node, func(*yaml.Node, error) {})
		i := slices.IndexFunc(all, func(e entry) bool { return e.name == step })
		if i < 0 {
			return nil, line
		}
		node, line = all[i].value, all[i].key.Line
	}
	return node, line
}
