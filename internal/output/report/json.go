package report

import (
	"bufio"
	"encoding/json"
	"io"
	"time"

	"availmon/internal/assess/model"
)

// renderJSON writes what marshalling the report and its cover would, holding the text of one entry at a time.
func renderJSON(w io.Writer, r *model.Report, cover Cover) error {
	if cover.Revision == 0 {
		cover.Issued = time.Time{}
	}
	head, err := json.Marshal(struct {
		Covered
		Links any `json:"links,omitempty"` // these hide the report's own
		Paths any `json:"paths,omitempty"`
	}{Covered: Covered{r, cover}})
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 64<<10)
	writeStrings(out, string(head[:len(head)-1]), `,"links":`)
	if err := writeEntries(out, r.Links); err != nil {
		return err
	}
	writeStrings(out, `,"paths":`)
	if err := writeEntries(out, r.Paths); err != nil {
		return err
	}
	writeStrings(out, "}\n")
	return out.Flush()
}

func writeEntries(out *bufio.Writer, entries []*model.Entry) error {
	writeStrings(out, "[")
	for i, entry := range entries {
		if i > 0 {
			writeStrings(out, ",")
		}
		data, err := json.Marshal(entry)
		if err == nil {
			_, err = out.Write(data)
		}
		if err != nil {
			return err
		}
	}
	writeStrings(out, "]")
	return nil
}

// writeStrings leaves errors to Flush, which returns a bufio.Writer's first.
func writeStrings(out *bufio.Writer, parts ...string) {
	for _, part := range parts {
		_, _ = out.WriteString(part)
	}
}
