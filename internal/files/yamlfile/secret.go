package yamlfile

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"unique"

	"go.yaml.in/yaml/v3"
)

const hidden = "<secret>"

// Secret is a password or token: in YAML a string, {file: PATH} or {env: NAME}.
// Equal secrets are ==. Only Value shows the text.
type Secret struct {
	// A handle is a pointer, so fmt shows nothing even where it cannot call our methods.
	text unique.Handle[string]
}

// NewSecret wraps a text.
func NewSecret(text string) Secret {
	if text == "" {
		return Secret{}
	}
	return Secret{unique.Make(text)}
}

// Value returns the text, which is empty if none was given.
func (s Secret) Value() string {
	if s == (Secret{}) {
		return ""
	}
	return s.text.Value()
}

func (Secret) String() string { return hidden }

// Format hides the text from every verb.
func (Secret) Format(out fmt.State, _ rune) { fmt.Fprint(out, hidden) }

// MarshalText hides the text from JSON, YAML and slog.
func (Secret) MarshalText() ([]byte, error) { return []byte(hidden), nil }

func (s *Secret) load(node *yaml.Node, file *File) error {
	if node.Kind == yaml.ScalarNode {
		*s = NewSecret(node.Value)
		return nil
	}
	var kind, name string
	if node.Kind == yaml.MappingNode && len(node.Content) == 2 {
		kind, name = node.Content[0].Value, target(node.Content[1]).Value
	}
	var text, source string
	switch {
	case kind == "env" && name != "":
		text, source = os.Getenv(name), "the environment variable "+printable(name)+" is not set, or empty"
	case kind == "file" && name != "":
		raw, err := readAtMost(file.Resolve(name), 1<<20)
		if err != nil {
			return err
		}
		raw, bad := toUTF8(raw)
		if bad != nil {
			return fmt.Errorf("%s: %w", file.Resolve(name), bad.err)
		}
		text, source = strings.TrimRight(string(raw), "\r\n"), "the file "+file.Resolve(name)+" is empty"
	default:
		return errors.New("expected text (in quotes if it begins with a bracket), {file: PATH} or {env: NAME}")
	}
	if text == "" {
		return errors.New(source)
	}
	*s = NewSecret(text)
	return nil
}
