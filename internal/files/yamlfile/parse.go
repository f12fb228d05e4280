package yamlfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// parseFile returns the file's one document, or nil if it has none.
func parseFile(path string) (*yaml.Node, error) {
	raw, err := readAtMost(path, maxBytes)
	if err != nil {
		return nil, err
	}
	root, bad := parse(raw)
	if bad != nil {
		return nil, fmt.Errorf("%s:%d: %w", path, bad.line, bad.err)
	}
	return root, nil
}

func readAtMost(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(raw)) > limit {
		return nil, fmt.Errorf("%s: the file is larger than %d MB", path, limit>>20)
	}
	return raw, err
}

var jsonEscape = regexp.MustCompile(`\\u[dD][89abAB]..\\u....|\\.`)

// fromJSON rewrites the parts of JSON that the YAML parser refuses.
func fromJSON(text []byte) []byte {
	text = bytes.ReplaceAll(text, []byte("\t"), []byte(" ")) // never inside a string
	return jsonEscape.ReplaceAllFunc(text, func(escape []byte) []byte {
		var meant string
		if (len(escape) > 2 || escape[1] == '/') && json.Unmarshal([]byte(`"`+string(escape)+`"`), &meant) == nil {
			quoted := strconv.QuoteToASCII(meant)
			return []byte(quoted[1 : len(quoted)-1])
		}
		return escape
	})
}

func parse(raw []byte) (*yaml.Node, *fault) {
	text, bad := toUTF8(raw)
	if bad != nil {
		return nil, bad
	}
	if json.Valid(text) {
		text = fromJSON(text)
	}
	documents, err := parseDocuments(text)
	switch {
	case err != nil:
		return nil, syntaxFault(text, err)
	case len(documents) == 0:
		return nil, nil
	case len(documents) > 1:
		return nil, &fault{documents[1].Line, errors.New("a second YAML document begins here; the file may hold only one")}
	}
	root := documents[0].Content[0]
	limits := limits{anchors: map[*yaml.Node]extent{}, most: min(maxAliased, freeAliased+aliasedPerByte*len(text))}
	_, bad = limits.measure(root, 0)
	return root, bad
}

// parseDocuments returns the first two documents that hold anything.
func parseDocuments(text []byte) ([]*yaml.Node, error) {
	var documents []*yaml.Node
	for parser := yaml.NewDecoder(bytes.NewReader(text)); len(documents) < 2; {
		document := new(yaml.Node)
		if err := parser.Decode(document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if len(document.Content) > 0 && !isNull(document.Content[0]) {
			documents = append(documents, document)
		}
	}
	return documents, nil
}

var strayNoBreak = regexp.MustCompile(`^[ -]*([\w.]+:)?\x{a0}`)

var parserMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)

// syntaxFault rewords the parser's error. The parser names the line where the
// enclosing block began, or none, so where the file is small enough we look for
// the fewest lines that fail in the same way.
func syntaxFault(text []byte, err error) *fault {
	parts := parserMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1])
	line = max(line, 1)
	cause := parts[2]
	if strings.Contains(cause, "max depth") {
		return &fault{line, errTooDeep}
	}
	if len(text) <= 1<<20 {
		lines := bytes.SplitAfter(text, []byte("\n"))
		var ending []byte
		if strings.Contains(cause, "expected ','") {
			ending = []byte(",") // so that cutting a list short is a different error
		}
		line = 1 + sort.Search(len(lines)-1, func(last int) bool {
			_, again := parseDocuments(append(bytes.Join(lines[:last+1], nil), ending...))
			return again != nil && again.Error() == err.Error()
		})
		if bytes.HasPrefix(bytes.TrimLeft(lines[line-1], " "), []byte("\t")) {
			cause = "a tab indents this line; use spaces"
		}
		for _, near := range []int{max(line-1, 1), line} { // the parser may stumble only on the next line
			if strayNoBreak.Match(lines[near-1]) {
				line, cause = near, "this line has a no-break space where a plain space belongs"
			}
		}
	}
	if strings.HasPrefix(cause, "unknown anchor") { // its name may be a password
		cause = "an alias has no anchor; put quotes around text that begins with *"
	}
	if strings.Contains(cause, "cannot start any token") {
		cause = "text that begins with `, @ or % needs quotes; a Markdown fence must go"
	}
	return &fault{line, errors.New("not valid YAML: " + cause)}
}
