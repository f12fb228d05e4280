package archive

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"availmon/internal/assess"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/files/wholefile"
	"availmon/internal/node"
	"availmon/internal/output/report"
)

// issueDue returns the first error. One audience's failure does not hold up the others.
func (a *archive) issueDue(ctx context.Context, cfg *config.Config, closed calendar.Date, now int64) (failure error) {
	if err := os.MkdirAll(cfg.Reports.Dir, 0o750); err != nil { // a wrong folder shows now, not at the month's end
		return err
	}
	for _, to := range a.audiences(cfg.Reports, now) {
		for _, window := range closedWindows(cfg, to.first, closed, now) {
			if err := a.issue(ctx, to, window, cfg.Reports.Formats, now); err != nil {
				failure = cmp.Or(failure, err)
				break
			}
		}
	}
	return failure
}

// issue writes the formats of one report that are missing, all from one assessment.
func (a *archive) issue(ctx context.Context, to *audience, window assess.Window, formats []string, now int64) error {
	path := func(f *report.Format) string {
		return filepath.Join(to.dir, f.FileName(&assess.Report{Window: window, Selection: to.selector.String()}))
	}
	var missing []*report.Format
	for _, name := range config.ReportFormats { // those that show days come first
		format, err := report.FormatNamed(name)
		if err != nil {
			return err
		}
		if slices.Contains(formats, name) {
			if _, err := os.Lstat(path(format)); err != nil {
				missing = append(missing, format)
			}
		}
	}
	if len(missing) == 0 {
		return nil
	}
	if err := os.MkdirAll(to.dir, 0o750); err != nil {
		return err
	}
	r, err := a.node.Report(ctx, node.Query{Window: window, Selector: to.selector, Periods: true, Months: true, Days: missing[0].Detailed})
	if err != nil {
		return err
	}
	for _, format := range missing {
		if !format.Detailed {
			dropDays(r)
		}
		err := wholefile.Create(path(format), wholefile.Shared, func(file *os.File) error { return render(ctx, file, format, r, time.Unix(now, 0)) })
		if err == nil {
			a.node.Log.Info("wrote a report", "file", path(format))
		} else if !errors.Is(err, fs.ErrExist) { // a replica that shares the folder came first
			return err
		}
	}
	return nil
}

// dropDays keeps JSON to its usual size; days would make it some hundred times as large.
func dropDays(r *assess.Report) {
	r.Abridged = slices.DeleteFunc(r.Abridged, func(part string) bool { return part == "days" })
	for _, entry := range r.Entries() {
		for _, scope := range entry.Scopes {
			scope.Days = nil
		}
	}
}

// render gives up at once when ctx ends, so that a large PDF does not hold up a shutdown.
func render(ctx context.Context, w io.Writer, format *report.Format, r *assess.Report, generated time.Time) error {
	var whole bytes.Buffer
	done := make(chan error, 1)
	go func() { done <- format.Render(&whole, r, generated) }()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case err := <-done:
		if err == nil {
			_, err = whole.WriteTo(w)
		}
		return err
	}
}
