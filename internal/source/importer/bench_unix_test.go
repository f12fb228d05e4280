//go:build unix

package importer

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"availmon/internal/files/layout"
)

// processorTime returns what work takes, its garbage included. Other programs change it far less than the time that passes.
func processorTime(b *testing.B, work func()) time.Duration {
	used := func() time.Duration {
		runtime.GC()
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := used()
	work()
	return used() - before
}

// reportMemory gives all that the process has taken from the system, which never shrinks. Run one benchmark at a time.
func reportMemory(b *testing.B) {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/1e6, "MB")
}

// writeRows makes a file of so many rows.
func writeRows(b *testing.B, header string, rows int, appendRow func(line []byte, row int) []byte) *io.SectionReader {
	file, err := os.Create(filepath.Join(b.TempDir(), "rows.csv"))
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = file.Close() })
	writer := bufio.NewWriterSize(file, 1<<20)
	size, _ := writer.WriteString(header)
	for row := range rows {
		n, _ := writer.Write(appendRow(writer.AvailableBuffer(), row))
		size += n
	}
	if err := writer.Flush(); err != nil {
		b.Fatal(err)
	}
	return io.NewSectionReader(file, 0, int64(size))
}

func importAll(b *testing.B, options Options, files ...io.Reader) *Summary {
	options.Now = now
	im, err := New(options, nil, 1000)
	if err != nil {
		b.Fatal(err)
	}
	defer im.Close()
	for _, file := range files {
		if err := im.Read("rows", file); err != nil {
			b.Fatal(err)
		}
	}
	summary, err := im.Finish()
	if err != nil {
		b.Fatal(err)
	}
	return summary
}

// Per-second rows in no order at all. The memory must be the same for both sizes.
func BenchmarkShuffled(b *testing.B) {
	for _, rows := range []int{1 << 20, 1 << 23} {
		b.Run(strconv.Itoa(rows), func(b *testing.B) {
			file := writeRows(b, "time,link,direction,ses\n", rows, func(line []byte, row int) []byte {
				second := int64(row) * 2654435761 % int64(rows) // an odd factor visits each once
				return append(strconv.AppendBool(append(strconv.AppendInt(line, origin+second, 10), ",a,forward,"...), second%1024 < 12), '\n')
			})
			var took time.Duration
			for b.Loop() {
				took += processorTime(b, func() {
					if got := importAll(b, Options{}, io.NewSectionReader(file, 0, file.Size())); got.Observed != int64(rows) || got.Outages != int64(rows/1024) {
						b.Fatal(got)
					}
				})
			}
			b.ReportMetric(float64(took)/float64(b.N*rows), "ns/row")
			reportMemory(b)
		})
	}
}

// A month of a management system's files, one for each quarter-hour, with twenty ports in each.
func BenchmarkFolder(b *testing.B) {
	var took time.Duration
	files := make([]io.Reader, 31*96)
	for b.Loop() {
		for i := range files {
			start := time.Date(2025, 1, 1, 0, 15*i, 0, 0, time.UTC).Format(time.DateTime)
			files[i] = strings.NewReader(huawei("IF_BBE,IF_ES,IF_SES,IF_UAS", start, strings.Fields(strings.Repeat("0,0,0,0 ", 20))...))
		}
		took += processorTime(b, func() {
			importAll(b, Options{Options: layout.Options{Columns: []string{"link=ResourceName"}}, Directions: []string{"forward"}}, files...)
		})
	}
	b.ReportMetric(float64(b.N*len(files))/took.Seconds(), "files/s")
}

// excelizeLoop reads a sheet's stored and displayed values, which is how excelize lets a date be told from a number.
func excelizeLoop(b *testing.B, file io.Reader) {
	book, err := excelize.OpenReader(file)
	if err != nil {
		b.Fatal(err)
	}
	defer book.Close()
	for _, stored := range []bool{true, false} {
		rows, err := book.Rows("Sheet1")
		for err == nil && rows.Next() {
			_, err = rows.Columns(excelize.Options{RawCellValue: stored})
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkWorkbook(b *testing.B) {
	const rows = 30_000
	book := excelize.NewFile()
	defer book.Close()
	err := book.SetSheetRow("Sheet1", "A1", &[]any{"time", "link", "direction", "rsl"})
	for row := range rows {
		at := time.Date(2025, 1, 1, 0, row/2, 0, 0, time.UTC)
		err = errors.Join(err, book.SetSheetRow("Sheet1", fmt.Sprint("A", row+2), &[]any{at, "north-1", both[row%2], -40 - float64(row%97)/10}))
	}
	var file bytes.Buffer
	if err := errors.Join(err, book.Write(&file)); err != nil {
		b.Fatal(err)
	}
	var bare, ours time.Duration
	for b.Loop() {
		bare += processorTime(b, func() { excelizeLoop(b, bytes.NewReader(file.Bytes())) })
		ours += processorTime(b, func() {
			if got := importAll(b, Options{SESWhen: []string{"rsl<=-75"}, Hold: 60}, bytes.NewReader(file.Bytes())); got.Observed != 60*rows {
				b.Fatal(got)
			}
		})
	}
	b.ReportMetric(float64(b.N*rows)/ours.Seconds(), "rows/s")
	b.ReportMetric(float64(bare)/float64(ours), "times-excelize")
}
