package archive

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"availmon/internal/assess/model"
	"availmon/internal/config"
	"availmon/internal/files/wholefile"
	"availmon/internal/output/report"
	"availmon/internal/output/report/revision"
)

// listing has a folder's reports, by stem.
type listing map[string]revisions

// revisions has the formats in which each is in the folder.
type revisions map[int][]*report.Format

func (r revisions) last() (last int) {
	for number := range r {
		last = max(last, number)
	}
	return last
}

// list reads a folder once in each look.
func (l *look) list(folder string) (listing, error) {
	if found, ok := l.folders[folder]; ok {
		return found, nil
	}
	files, err := os.ReadDir(filepath.Join(l.cfg.Reports.Dir, folder))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	found := listing{}
	for _, file := range files {
		format := report.FormatOfFile(file.Name())
		if format == nil || !strings.HasSuffix(file.Name(), format.Extension) {
			continue
		}
		stem := strings.TrimSuffix(file.Name(), format.Extension)
		number := 1
		if match := revisionSuffix.FindStringSubmatch(stem); match != nil && !isOwnName(stem, folder) {
			stem = strings.TrimSuffix(stem, match[0])
			number, _ = strconv.Atoi(match[1]) // it is a few digits
		}
		if found[stem] == nil {
			found[stem] = revisions{}
		}
		found[stem][number] = append(found[stem][number], format)
	}
	l.folders[folder] = found
	return found, nil
}

// isOwnName tells the first issue for a value such as "site-r2" from a second revision.
func isOwnName(stem, folder string) bool {
	slug, _, _ := strings.Cut(folder, ".")
	return slug != "" && strings.HasSuffix(stem, "-"+slug)
}

func (l *look) path(folder, stem string, number int, format *report.Format) string {
	if number > 1 {
		stem += "-r" + strconv.Itoa(number)
	}
	return filepath.Join(l.cfg.Reports.Dir, folder, stem+format.Extension)
}

// missing returns the formats of the config that are not among these. JSON comes
// first, since a replica that finds it can write the others from the same figures.
func (l *look) missing(present []*report.Format) (formats []*report.Format) {
	for _, name := range slices.Backward(config.ReportFormats) {
		if format, err := report.FormatNamed(name); err == nil && slices.Contains(l.cfg.Reports.Formats, name) && !slices.Contains(present, format) {
			formats = append(formats, format)
		}
	}
	return formats
}

// write renders all the formats, and then creates their files. With claim, the first must be new.
func (l *look) write(ctx context.Context, i *issue, r *model.Report, cover report.Cover, formats []*report.Format, claim bool) error {
	if l.dryRun {
		for _, format := range formats {
			l.written = append(l.written, l.path(i.folder, i.stem(), cover.Revision, format))
		}
		return nil
	}
	files := make([][]byte, len(formats))
	lean := withoutDays(r)
	for n, format := range formats {
		shown := lean
		if format.Detailed {
			shown = r
		}
		var err error
		if files[n], err = render(ctx, format, shown, cover.From(&l.cfg.Reports)); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(filepath.Join(l.cfg.Reports.Dir, i.folder), 0o750); err != nil {
		return err
	}
	for n, format := range formats {
		path := l.path(i.folder, i.stem(), cover.Revision, format)
		err := wholefile.Create(path, wholefile.Shared, func(file *os.File) error {
			_, err := file.Write(files[n])
			return err
		})
		switch {
		case err == nil:
			l.written = append(l.written, path)
			l.node.Log.Info("wrote a report", "file", path)
		case !errors.Is(err, fs.ErrExist):
			return err
		case claim && n == 0:
			return errOvertaken
		}
	}
	return nil
}

// render gives up at once when ctx ends, so that a large PDF does not hold up a shutdown.
func render(ctx context.Context, format *report.Format, r *model.Report, cover report.Cover) ([]byte, error) {
	var whole bytes.Buffer
	done := make(chan error, 1)
	go func() { done <- format.Render(&whole, r, cover) }()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		return whole.Bytes(), err
	}
}

// found is what can be read back from the files of a revision that the store does not have:
// one that an earlier release or a replica wrote, or that came after the backup in use.
type found struct {
	whole *kept                // from its JSON, if it has one
	parts [][]revision.Finding // from each other file
}

func (l *look) readBack(folder, stem string, number int, formats []*report.Format) (f found, err error) {
	for _, format := range formats {
		path := l.path(folder, stem, number, format)
		data, err := os.ReadFile(path)
		if err != nil {
			return f, err
		}
		var k kept
		if format.Name != "json" {
			f.parts = append(f.parts, format.Recall(data))
		} else if json.Unmarshal(data, &k) == nil && report.Sound(k.Report) {
			if info, err := os.Stat(path); err == nil {
				k.Issued = cmp.Or(k.Issued, info.ModTime())
			}
			k.Revision = number
			f.whole = &k
		}
	}
	return f, nil
}
