package yamlfile

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// entry is one key of a mapping, with its value.
type entry struct {
	name       string
	key, value *yaml.Node
}

func target(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null" }

// entries lists a mapping's own keys, then those that its merge keys add.
func entries(mapping *yaml.Node, refuse func(key *yaml.Node, cause error)) []entry {
	if mapping.Kind != yaml.MappingNode {
		return nil
	}
	all := make([]entry, 0, len(mapping.Content)/2)
	var merged []entry
	lines := map[string]int{}
	for pair := range slices.Chunk(mapping.Content, 2) {
		key := pair[0]
		name := target(pair[0]).Value
		switch {
		case target(key).Kind != yaml.ScalarNode:
			refuse(key, errors.New("a key must be text"))
		case key.ShortTag() == "!!merge":
			sources := pair[1:]
			if list := target(pair[1]); list.Kind == yaml.SequenceNode {
				sources = list.Content
			}
			for _, source := range sources {
				if target(source).Kind != yaml.MappingNode {
					refuse(key, errors.New("only mappings can be merged"))
				}
				merged = append(merged, entries(target(source), refuse)...)
			}
		case lines[name] != 0:
			refuse(key, fmt.Errorf("the key is repeated; it is first on line %d", lines[name]))
		default:
			lines[name] = key.Line
			all = append(all, entry{name, key, pair[1]})
		}
	}
	for _, entry := range merged {
		if lines[entry.name] == 0 {
			lines[entry.name] = entry.key.Line
			all = append(all, entry)
		}
	}
	return all
}

// fields gives, for each key of a struct, the indices that lead to its field.
type fields map[string][]int

func fieldsOf(structure reflect.Type) fields {
	all := fields{}
	for field := range structure.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("yaml"), ",")
		switch {
		case strings.Contains(options, "inline"):
			for inner, index := range fieldsOf(field.Type) {
				all[inner] = slices.Concat(field.Index, index)
			}
		case !field.IsExported() || name == "-":
		case name == "":
			all[strings.ToLower(field.Name)] = field.Index
		default:
			all[name] = field.Index
		}
	}
	return all
}

// unknown says what the user may have meant by a key that is not among the fields.
func (f fields) unknown(key string) error {
	if strings.Contains(key, "\u00a0") {
		return errors.New("the key has a no-break space where a plain space belongs")
	}
	known := slices.Sorted(maps.Keys(f))
	key = strings.ToLower(key[:min(len(key), maxShown)])
	best := ""
	least := max(1, len(key)/3) + 1
	for _, name := range known {
		distance := EditDistance(key, name)
		if distance > 1 && (strings.HasPrefix(name, key+"_") || strings.HasPrefix(key, name+"_")) {
			distance = 1
		}
		if distance < least {
			best, least = name, distance
		}
	}
	if best != "" {
		return fmt.Errorf("unknown key; did you mean %q?", best)
	}
	return fmt.Errorf("unknown key; the keys here are %s", strings.Join(known, ", "))
}

// EditDistance counts letters added, dropped, changed or swapped with a neighbour.
func EditDistance(a, b string) int {
	rows := make([][]int, len(a)+1)
	for i := range rows {
		rows[i] = make([]int, len(b)+1)
		for j := range rows[i] {
			switch {
			case i == 0 || j == 0:
				rows[i][j] = i + j
			case a[i-1] == b[j-1]:
				rows[i][j] = rows[i-1][j-1]
			default:
				rows[i][j] = 1 + min(rows[i-1][j-1], rows[i-1][j], rows[i][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					rows[i][j] = min(rows[i][j], 1+rows[i-2][j-2])
				}
			}
		}
	}
	return rows[len(a)][len(b)]
}

// maxShown is how many bytes of a key or value an error repeats.
const maxShown = 64

// printable keeps a user's text short, visible and on one line.
func printable(text string) string {
	if len(text) > maxShown {
		text = strings.ToValidUTF8(text[:maxShown], "") + "..."
	}
	quoted := strconv.Quote(text)
	return quoted[1 : len(quoted)-1]
}
