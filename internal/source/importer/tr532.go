package importer

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"availmon/internal/files/table"
)

const (
	tr532List = "historical-performance-data-list"
	// A device's dump is read whole, since the names of its ports may follow their bins.
	maxTR532      = 256 << 20
	maxTR532Depth = 100
)

// isTR532 says whether a JSON file follows ONF TR-532's model. The bins of a whole device may lie far down.
func isTR532(file *table.File) bool {
	head, _ := file.Peek(file.Buffered())
	return bytes.Contains(head, []byte(tr532List+`"`)) || bytes.Contains(head, []byte(`control-construct"`)) || bytes.Contains(head, []byte(`logical-termination-point"`))
}

// tr532Entry is one element of an air interface's list of bins.
type tr532Entry struct {
	Granularity string          `json:"granularity-period"`
	End         string          `json:"period-end-time"`
	Suspect     json.RawMessage `json:"suspect-interval-flag"`
	Data        struct {
		ES      json.RawMessage `json:"es"`
		SES     json.RawMessage `json:"ses"`
		UAS     json.RawMessage `json:"unavailability"`
		Counted json.Number     `json:"time-period"`
		Blocks  json.RawMessage `json:"defect-blocks-sum"`
		RxMin   json.RawMessage `json:"rx-level-min"`
		RxMax   json.RawMessage `json:"rx-level-max"`
		TxMin   json.RawMessage `json:"tx-level-min"`
		TxMax   json.RawMessage `json:"tx-level-max"`
	} `json:"performance-data"`

	offset int64
	within *tr532Object
}

// tr532Object is a JSON object around some bins.
type tr532Object struct {
	parent     *tr532Object
	key        string // under which it stands, without its module
	node, uuid string
}

type tr532Walker struct {
	*json.Decoder
	entries []tr532Entry
}

// flattenTR532 returns the bins of the air interfaces as CSV in the model's flat form, each on the line where it stood if it can be.
func flattenTR532(name string, file *table.File) (*bytes.Reader, error) {
	text, err := io.ReadAll(io.LimitReader(file, maxTR532+1))
	if err != nil || len(text) > maxTR532 {
		return nil, cmp.Or(err, fmt.Errorf("a TR-532 file may have %d MiB: save one for each device", maxTR532>>20))
	}
	walker := tr532Walker{Decoder: json.NewDecoder(bytes.NewReader(text))}
	for walker.More() {
		if _, err := walker.walk(nil, "", 0); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, errors.New("the JSON is not closed: the file is cut short")
		} else if err != nil {
			return nil, fmt.Errorf("line %d: %w", 1+bytes.Count(text[:walker.InputOffset()], []byte("\n")), err)
		}
	}
	var flat bytes.Buffer
	rows := csv.NewWriter(&flat) // to memory, which does not fail
	_ = rows.Write(strings.Fields("mount-name uuid period-end-time granularity-period es ses unavailability suspect-interval-flag " +
		"bbe rx-level-min rx-level-max tx-level-min tx-level-max"))
	base, _, _ := strings.Cut(filepath.Base(name), ".json")
	line := 1
	written := 1
	counted := int64(0)
	for i := range walker.entries {
		entry := &walker.entries[i]
		line += bytes.Count(text[counted:entry.offset], []byte("\n"))
		counted = entry.offset
		for rows.Flush(); written+1 < line; written++ {
			flat.WriteByte('\n')
		}
		_ = rows.Write(entry.cells(base))
		written++
	}
	rows.Flush()
	return bytes.NewReader(flat.Bytes()), nil
}

// walk reads one value, and returns it if it is text.
func (w *tr532Walker) walk(parent *tr532Object, key string, depth int) (string, error) {
	token, err := w.Token()
	bracket, nested := token.(json.Delim)
	text, _ := token.(string)
	if err != nil || !nested {
		return text, err
	} else if depth > maxTR532Depth {
		return "", fmt.Errorf("the JSON is nested more than %d deep", maxTR532Depth)
	}
	object := &tr532Object{parent: parent, key: key}
	for err == nil && w.More() {
		switch {
		case bracket == '{':
			err = w.member(object, depth)
		case key == tr532List && (parent.key == "" || strings.HasPrefix(parent.key, "air-interface")): // other layers have such lists too
			entry := tr532Entry{offset: w.InputOffset(), within: parent}
			err = w.Decode(&entry)
			w.entries = append(w.entries, entry)
		default:
			_, err = w.walk(parent, key, depth+1)
		}
	}
	if err == nil {
		_, err = w.Token()
	}
	return "", err
}

func (w *tr532Walker) member(object *tr532Object, depth int) error {
	token, err := w.Token()
	if err != nil {
		return err
	}
	key, _ := token.(string)
	key = key[strings.LastIndexByte(key, ':')+1:]
	text, err := w.walk(object, key, depth+1)
	switch key {
	case "uuid":
		object.uuid = text
	case "mount-name", "node-id":
		object.node = text
	}
	return err
}

// cells returns the entry as a row. A file that does not name its device stands for it.
func (e *tr532Entry) cells(file string) []string {
	var node, construct, port string
	for o := e.within; o != nil; o = o.parent {
		node = cmp.Or(node, o.node)
		if o.key == "control-construct" || port != "" {
			construct = cmp.Or(construct, o.uuid)
		} else {
			port = o.uuid
		}
	}
	plain := func(value json.RawMessage) string { return strings.Trim(string(value), `"`) }
	var length int64
	switch {
	case strings.HasSuffix(e.Granularity, "15-MIN"):
		length = 900
	case strings.HasSuffix(e.Granularity, "24-HOURS"):
		length = secondsPerDay
	}
	suspect := plain(e.Suspect)
	// A device that counted for only part of a bin does not always flag it. Clocks differ by a few seconds.
	if counted, err := e.Data.Counted.Int64(); err == nil && counted >= 0 && counted <= length-tenSeconds {
		suspect = "true"
	}
	granularity := e.Granularity
	if length > 0 {
		granularity = strconv.FormatInt(length, 10) + "s"
	}
	// The model counts all blocks in error. They are background errors only where no second was an SES or unavailable.
	bbe := ""
	if plain(e.Data.SES) == "0" && plain(e.Data.UAS) == "0" {
		bbe = plain(e.Data.Blocks)
	}
	return []string{
		cmp.Or(node, construct, file), port, e.End, granularity, plain(e.Data.ES), plain(e.Data.SES), plain(e.Data.UAS), suspect,
		bbe, plain(e.Data.RxMin), plain(e.Data.RxMax), plain(e.Data.TxMin), plain(e.Data.TxMax),
	}
}
