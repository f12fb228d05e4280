package yamlfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"unique"

	"go.yaml.in/yaml/v3"
)

const hidden = "<secret>"

// Secret is a password or token: in YAML a string, {file: PATH} or {env: NAME}.
// Equal secrets are ==. Only Value shows the text.
type Secret struct {
	// A handle is a pointer, so fmt shows nothing even where it cannot call our methods.
	text    unique.Handle[string]
	missing unique.Handle[string] // why there is no text, though the file names its source
}

// errMissing marks a secret whose source has nothing.
type errMissing struct{ error }

// NewSecret wraps a text.
func NewSecret(text string) Secret {
	if text == "" {
		return Secret{}
	}
	return Secret{text: unique.Make(text)}
}

// Value returns the text, which is empty if none was given.
func (s Secret) Value() string {
	if s.text == (unique.Handle[string]{}) {
		return ""
	}
	return s.text.Value()
}

// Given reports whether the file has the secret or names its source.
func (s Secret) Given() bool { return s != Secret{} }

// Err returns why a secret that is given has no value. Only after Excuse can a file without faults hold one.
func (s Secret) Err() error {
	if s.missing == (unique.Handle[string]{}) {
		return nil
	}
	return errors.New(s.missing.Value())
}

// Excuse drops the faults under these top-level keys that only say that a secret or
// a file is out of this process's reach. It is for a program that may not use them.
func (f *File) Excuse(keys ...string) {
	f.faults = slices.DeleteFunc(f.faults, func(fault keyFault) bool {
		return len(fault.at) > 0 && slices.Contains(keys, fault.at[:1].String()) && outOfReach(fault.err)
	})
}

func outOfReach(err error) bool {
	return errors.As(err, new(errMissing)) || errors.Is(err, fs.ErrPermission) || errors.Is(err, fs.ErrNotExist)
}

func (Secret) String() string { return hidden }

// Format hides the text from every verb.
func (Secret) Format(out fmt.State, _ rune) { fmt.Fprint(out, hidden) }

// MarshalText hides the text from JSON, YAML and slog.
func (Secret) MarshalText() ([]byte, error) { return []byte(hidden), nil }

func (s *Secret) load(node *yaml.Node, file *File) error {
	text, err := secretText(node, file)
	*s = NewSecret(text)
	if outOfReach(err) {
		s.missing = unique.Make(err.Error())
	}
	return err
}

func secretText(node *yaml.Node, file *File) (string, error) {
	if node.Kind == yaml.ScalarNode {
		return node.Value, nil
	}
	var kind, name string
	if node.Kind == yaml.MappingNode && len(node.Content) == 2 {
		kind = node.Content[0].Value
		name = target(node.Content[1]).Value
	}
	var text, source string
	switch {
	case kind == "env" && name != "":
		text = os.Getenv(name)
		source = "the environment variable " + printable(name) + " is not set, or empty"
	case kind == "file" && name != "":
		raw, err := readAtMost(file.Resolve(name), 1<<20)
		if err != nil {
			return "", err
		}
		raw, bad := toUTF8(raw)
		if bad != nil {
			return "", fmt.Errorf("%s: %w", file.Resolve(name), bad.err)
		}
		text = strings.TrimRight(string(raw), "\r\n")
		source = "the file " + file.Resolve(name) + " is empty"
	default:
		return "", errors.New("expected text (in quotes if it begins with a bracket), {file: PATH} or {env: NAME}")
	}
	if text == "" {
		return "", errMissing{errors.New(source)}
	}
	return text, nil
}
