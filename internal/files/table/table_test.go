package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"availmon/internal/files/grid"
	"availmon/internal/files/times"
	"availmon/internal/files/workbook"
)

var berlin, _ = time.LoadLocation("Europe/Berlin")

// read returns a line for each row, of its columns named text, number, time and flag, or of its fault.
func read(content string, options Options) (lines []string, _ error) {
	options.Known = []string{"text", "number", "time", "flag"}
	options.Flags = true
	file, err := Unpack("f", strings.NewReader(content), options)
	if err != nil {
		return nil, err
	}
	r, err := file.Table()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	readers := []func(int) (any, error){
		func(column int) (any, error) { return r.Text(column) },
		func(column int) (any, error) { return r.Number(column) },
		func(column int) (any, error) {
			at, err := r.Time(column)
			return time.Unix(at.Unix, 0).UTC().Format(time.RFC3339) + strings.Repeat(" or later", min(1, int(at.Repeat))), err
		},
		func(column int) (any, error) { return r.Bool(column) },
	}
	for r.Next() {
		var cells []string
		fault := r.Fault()
		for i, name := range options.Known {
			if column, _ := r.Find(name); column >= 0 && fault == nil {
				var value any
				value, fault = readers[i](column)
				cells = append(cells, fmt.Sprint(value))
			}
		}
		if fault != nil {
			cells = []string{fault.Error()}
		}
		lines = append(lines, strings.Join(cells, "|"))
	}
	return lines, r.Err()
}

func expect(t *testing.T, content string, options Options, want ...string) {
	t.Helper()
	got, err := read(content, options)
	if err != nil {
		got = append(got, err.Error())
	}
	if !slices.EqualFunc(got, want, func(got, want string) bool {
		part, isFault := strings.CutPrefix(want, "!")
		return got == want || isFault && strings.Contains(got, part)
	}) {
		t.Errorf("%.100q:\ngot  %.200q\nwant %.200q", content, got, want)
	}
}

func encode(with encoding.Encoding, text string) string {
	encoded, _ := with.NewEncoder().String(text)
	return encoded
}

func zipped(text string) string {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = io.WriteString(writer, text)
	_ = writer.Close()
	return packed.String()
}

func saved(t *testing.T, fill func(*excelize.File) error) string {
	t.Helper()
	book := excelize.NewFile()
	defer book.Close()
	var file bytes.Buffer
	if err := errors.Join(fill(book), book.Write(&file)); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func setRows(book *excelize.File, sheet string, rows ...[]any) error {
	_, err := book.NewSheet(sheet)
	for i, row := range rows {
		err = errors.Join(err, book.SetSheetRow(sheet, fmt.Sprint("A", i+1), &row))
	}
	return err
}

func TestEveryFormReadsLikeTheCleanFile(t *testing.T) {
	const clean = "text,number,time,flag\nSüd,-1.125,2025-03-04T10:00:01Z,true\nnorth 1,1200.5,2025-03-14T00:00:00Z,false\n"
	tabs := strings.ReplaceAll(clean, ",", "\t")
	sheet := func(book *excelize.File) error {
		return errors.Join(book.SetCellStr("Sheet1", "A1", "Notes"), setRows(book, "Data", []any{"Export"}, nil, []any{"Text", "Number", "Time", "Flag"},
			[]any{"Süd", -1.125, time.Date(2025, 3, 4, 10, 0, 1, 0, time.UTC), true}, nil, []any{"north 1", "1200,5", "14.03.2025", false}))
	}
	for _, content := range []string{
		clean, tabs, zipped(clean), byteOrderMark + clean, strings.TrimSpace(clean),
		strings.ReplaceAll(clean, "\n", "\r\n"), strings.ReplaceAll(clean, "\n", "\r"), strings.ReplaceAll(clean, "\n", ",,\n \n,,,\n"),
		strings.ReplaceAll(clean, ",", " ,\u00a0"), strings.ReplaceAll(clean, ",", "|"), strings.ReplaceAll(clean, "ü", "u\u0308"),
		encode(charmap.Windows1252, clean), zipped(encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), tabs)),
		encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean), encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"Export; by \"NMS, v2\ntime,2025\n\n" + clean + "# end\n", strings.Replace(clean, "north", byteOrderMark+"text,number,time,flag\nnorth", 1),
		"sep=;\nFLAG;Time ;Number; \"Text\"\nYes;04/03/2025 10:00:01;-1,125;\"Süd\"\nNO;14/03/2025;1.200,5;north 1\n",
		"text,number,time,flag\nSüd,\u22121.125,3/4/25 10:00:01 AM,1\nnorth 1,\"1,200.5\",3/14/25 12:00 AM,0\n",
		`{"text":"S\u00fcd","number":-1.125,"time":1741082401,"flag":true}` + "\n" + `{"flag":false,"text":"north 1","number":1200.5,"time":"2025-03-14"}`,
		saved(t, sheet), zipped(saved(t, sheet)),
		saved(t, func(book *excelize.File) error {
			return errors.Join(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}), sheet(book))
		}),
	} {
		expect(t, content, Options{}, "Süd|-1.125|2025-03-04T10:00:01Z|true", "north 1|1200.5|2025-03-14T00:00:00Z|false")
	}
}

func TestTimes(t *testing.T) {
	for want, texts := range map[string][]string{
		"2025-03-01T10:00:07Z": {
			"2025-03-01T10:00:07.999Z", "2025-03-01t10:00:07z", "2025-03-01 11:00:07", "2025-03-01 15:30:07+05:30", "2025-03-01 05:00:07 -0500", "2025-03-01 10:00:07+00",
			"2025-03-01 10:00:07 UTC", "2025/3/1 11:00:07,5", "2025-03-01 11:00:07 CET", "1.3.2025, 11:00:07", "01-Mar-25 11:00:07", "March 1st, 2025 at 11:00:07 a.m.",
			"Sat, 01 Mar 2025 10:00:07 GMT", "Sat Mar  1 10:00:07 UTC 2025", "20250301T100007Z", "20250301110007", "1740823207", "1740823207.9", "1740823207999",
			"1740823207000000000", "1.740823207E+09", "45717.45841", "45717,458414351851", "45717.45841435",
		},
		"2025-02-28T23:00:00Z":          {"2025-03-01", "45717", "20250301", "1 March 2025", "2025-02-28 24:00:00", "2025-03-01 12:00 AM"},
		"2025-10-26T00:30:00Z or later": {"2025-10-26 02:30:00"},
		"2025-10-26T01:30:00Z":          {"2025-10-26 02:30 CET"},
		"2016-12-31T23:59:59Z":          {"2016-12-31T23:59:60Z"},
		"!is skipped when the clocks":   {"2025-03-30 02:30:00"},
		"!is not a time in Europe":      {"2025-03-01 10:00 EST"},
		"!not a day of the calendar":    {"2025-02-29", "31.04.2025"},
		"!not a valid time of day":      {"2025-03-01 25:00", "2025-03-01 13:00 PM", "2025-03-01 10:61"},
		"!has lost digits":              {"1.74082E+09"},
		"!is not a time such as":        {"12", "10:00:07", "March 2025", "2025-03-01 10", "-174082320", "2025-03-01 10:00:7"},
		"!--date-order dmy":             {"03/04/2025", "03-04-25 10:00"},
	} {
		for _, text := range texts {
			expect(t, "time;other\n"+text, Options{Zone: berlin}, want)
		}
	}
	expect(t, "time\n2025-03-01 24:00:00\n2025-03-01 24:00:01\n", Options{}, "2025-03-02T00:00:00Z", "!not a valid time")
	for _, rows := range []string{"time\n\"%s\"\n\"%s\"\n", `[{"time":"%s"},{"time":"%s"}]`} { // looking ahead leaves the row's cells whole
		expect(t, fmt.Sprintf(rows, "01/03/2025 10:00:00", "14/03/2025 10:00:00"), Options{}, "2025-03-01T10:00:00Z", "2025-03-14T10:00:00Z")
	}
	expect(t, "time\n03/04/2025\n", Options{DateOrder: times.MonthFirst}, "2025-03-04T00:00:00Z")
	expect(t, "time\n13/04/2025\n04/13/2025\n", Options{}, "2025-04-13T00:00:00Z", "!another order than line 2")
}

func TestADateFarDownSettlesTheOrder(t *testing.T) {
	const count = 5000
	padding := strings.Repeat("x", 2*replayMemory/count)
	lines, err := read("time,other\n"+strings.Repeat("03/04/2025,"+padding+"\n", count)+"\"\n\"\"x\n13/04/2025\nend\n", Options{})
	if err != nil || len(lines) != count+4 || lines[0] != "2025-04-03T00:00:00Z" || lines[count-1] != lines[0] ||
		!strings.Contains(lines[count], "line 5002: a quote") || !strings.Contains(lines[count+3], "line 5005") {
		t.Errorf("%d lines, %v, ending %q", len(lines), err, lines[max(0, len(lines)-5):])
	}
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"+12": "12", "12,5": "12.5", ".5": "0.5", "1E-3": "0.001", "1,5e2": "150", "1 234,5": "1234.5", "1'234.5": "1234.5", "1.234.567": "1.234567e+06",
		"0.125": "0.125", "1,125": "1.125", "１２": "12", "1.125": "!--decimal point", "inf": "!not a number", "1e999": "!too large", "1,2,3": "!not a number", "0x10": "!not a number",
	} {
		expect(t, "number;other\n"+text, Options{}, want)
	}
	expect(t, "number;other\n1.125\n2,5\n", Options{}, "1125", "2.5")
	expect(t, "number;other\n2.5\n1.125\n", Options{}, "2.5", "1.125")
	expect(t, "number;other\n1.125;0.5\n", Options{}, "1.125")
	expect(t, "number;other\n1.125\n", Options{Decimal: ','}, "1125")
	expect(t, "number,other\n1.125\n", Options{}, "1.125")
	expect(t, "number\tother\n1,125\n", Options{}, "!--decimal point")
}

func TestWorkbooks(t *testing.T) {
	formatted := func(value float64, format string) string {
		return saved(t, func(book *excelize.File) error {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
			return errors.Join(err, setRows(book, "Sheet1", []any{"text"}, []any{value}), book.SetCellStyle("Sheet1", "A2", "A2", style))
		})
	}
	expect(t, formatted(74.96, "0.0"), Options{}, "74.96")
	expect(t, formatted(0.99995, "0.00%"), Options{}, "0.99995")
	expect(t, formatted(7, "000"), Options{}, "007")
	expect(t, formatted(26.0/24, "[h]:mm"), Options{}, "26:00:00")
	expect(t, formatted(45720, "mm/dd/yy"), Options{}, "2025-03-04")
	expect(t, formatted(45720.5, "d mmm yyyy"), Options{}, "2025-03-04 12:00:00")
	column := func(cells ...any) string {
		return saved(t, func(book *excelize.File) error { return book.SetSheetCol("Sheet1", "A1", &cells) })
	}
	expect(t, column("number", "1.095", 1.095, "30,5"), Options{}, "1095", "1.095", "30.5")
	expect(t, column("number", 30.5, "1,095"), Options{}, "30.5", "!--decimal")
	expect(t, column("time", "01/03/2025 10:00:00", "14/03/2025 10:00:00"), Options{}, "2025-03-01T10:00:00Z", "2025-03-14T10:00:00Z")
	twoSheets := saved(t, func(book *excelize.File) error {
		return errors.Join(setRows(book, "Jan", []any{"text"}, []any{"a"}), setRows(book, "Feb", []any{"text"}, []any{"b"}))
	})
	expect(t, twoSheets, Options{}, `!["Jan" "Feb"] each hold such a table: choose one with --sheet`)
	expect(t, twoSheets, Options{Sheet: "feb"}, "b")
	expect(t, twoSheets, Options{Sheet: "Mar"}, `!no sheet "Mar"`)
	expect(t, twoSheets[:len(twoSheets)/2], Options{}, "!not a readable XLSX")
}

func TestFaults(t *testing.T) {
	cyrillic := encode(charmap.Windows1251, "text\nСевер\n")
	expect(t, cyrillic, Options{}, "!--encoding")
	expect(t, cyrillic, Options{Encoding: "cp1251"}, "Север")
	expect(t, cyrillic, Options{Encoding: "runes"}, "!not an encoding")
	expect(t, "", Options{}, "f: the file is empty")
	expect(t, "\xd0\xcf\x11\xe0\xa1", Options{}, "!old Excel file")
	expect(t, byteOrderMark+"<report xmlns=\"x\">\n", Options{}, "!XML or a web page")
	expect(t, "\x7fELF\x02\x01\x00\x00\x00\x00", Options{}, "!neither text nor")
	expect(t, zipped("text\na\n")[:20], Options{}, "!damaged or cut short")
	expect(t, "text\n"+strings.Repeat("x", 3*grid.MaxRow), Options{}, "f: line 2 is longer than 1 MiB")
	expect(t, "text,number\na,-75,5\n\"two\nlines\",x\n", Options{}, "!line 2: the row has 3 cells and the header 2", `f: line 3, column number: "x" is not a number`)
	expect(t, "text,flag\n\"open,1\nb,1\n\"c\",1\n5\" dish,0\n", Options{}, "f: line 2: a quote is opened and not closed", "b|true", "c|true", `5" dish|false`)
}

// rezipped returns a workbook with one part replaced.
func rezipped(t *testing.T, book, name string, fill func(io.Writer)) string {
	archive, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	if err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	writer := zip.NewWriter(&file)
	for _, part := range archive.File {
		if part.Name != name {
			err = errors.Join(err, writer.Copy(part))
		}
	}
	part, createErr := writer.Create(name)
	fill(part)
	if err := errors.Join(err, createErr, writer.Close()); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestWorkbooksOfOtherWriters(t *testing.T) {
	plain := saved(t, func(*excelize.File) error { return nil })
	sheet := func(rows string) string {
		return rezipped(t, plain, "xl/worksheets/sheet1.xml", func(to io.Writer) {
			_, _ = io.WriteString(to, `<x:worksheet xmlns:x="x"><x:sheetData><x:row><x:c t="inlineStr"><x:is><x:t>text</x:t></x:is></x:c></x:row>`+rows)
		})
	}
	const end = `</x:sheetData></x:worksheet>`
	expect(t, sheet(`<row><c t="inlineStr"><is><r><t>a &amp;</t></r><r><t>_x0020_b</t></r><rPh><t>guide</t></rPh></is></c></row>`+
		`<row r="7"><c r="A7" t="d"><v>2025-03-04T10:00:00Z</v></c></row><row><c t="b"><v>0</v></c></row><row><c t="e"><v>#DIV/0!</v></c></row>`+
		`<row><c t="str"><f>""</f><v></v></c></row><row><c><f>B1</f></c></row>`+end), Options{}, "a & b", "2025-03-04T10:00:00", "false", "#DIV/0!", workbook.Uncalculated)
	strict := func(stored string) string { return `<row><c t="d"><v>` + stored + `</v></c></row>` }
	expect(t, sheet(strict("2025-03-04T09:59:59.9999998")+strict("2025-03-04T23:59:59.99999")+strict("09:59:59.9999998")+strict("1899-12-30T10:00:00.6")+end),
		Options{}, "2025-03-04T10:00:00", "2025-03-05T00:00:00", "10:00:00", "10:00:00")
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		wide := rezipped(t, plain, "xl/worksheets/sheet1.xml", func(to io.Writer) {
			_, _ = io.WriteString(to, encode(unicode.UTF16(order, unicode.UseBOM), `<?xml version="1.0" encoding="UTF-16"?><worksheet><sheetData>`+
				`<row><c t="str"><v>text</v></c></row><row><c t="str"><v>Süd</v></c></row><row><c r="B3"><v>1</v></c></row>`+
				`</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells></worksheet>`))
		})
		expect(t, wide, Options{}, "Süd", "Süd")
	}
	expect(t, sheet(`<row><c><v>1</v></c></row>`), Options{}, "!cut short")
	expect(t, sheet(`<row><c t="s"><v>9</v></c></row>`+end), Options{}, "!has no text number")
	expect(t, sheet(`<row><c t="str"><v>`+strings.Repeat("x", 9*grid.MaxRow)+`</v></c></row>`+end), Options{}, "!longer than 1 MiB")
	expect(t, rezipped(t, rezipped(t, plain, "mimetype", func(io.Writer) {}), "content.xml", func(io.Writer) {}), Options{}, "!OpenDocument")
}

func TestFilesThatUnpackPastTheLimitAreRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("unpacks 32 MiB")
	}
	book := saved(t, func(book *excelize.File) error { return book.SetCellStr("Sheet1", "A1", "text") })
	zeros := strings.Repeat(zipped(string(make([]byte, 1<<20))), 4096)
	expect(t, zipped(book)+zeros, Options{}, "!unpacks to more than 32 MiB")

	var file bytes.Buffer
	writer := zip.NewWriter(&file)
	_, err := writer.CreateRaw(&zip.FileHeader{Name: "xl/sharedStrings.xml", Method: zip.Deflate, UncompressedSize64: 300 << 20})
	if err := errors.Join(err, writer.Close()); err != nil {
		t.Fatal(err)
	}
	expect(t, file.String(), Options{}, "!the workbook unpacks to more than 32 MiB")
}

// On what encoding/csv accepts, the splitter must agree with it, wherever its buffer happens to end.
func FuzzSplitter(f *testing.F) {
	f.Add("a,b\r\n\"c,\"\"d\"\"\",\"e\nf\"\n,\n\"\"", 3)
	f.Add("a long cell with spaces!,\xff\x80,#\nlast", 1)
	f.Fuzz(func(t *testing.T, content string, size int) {
		var got [][]string
		s := newSplitter(iotest.OneByteReader(strings.NewReader(content)), ',', 1+size&15)
		current := grid.Row{}
		for s.Next(&current) == nil {
			var cells []string
			for column := range current.Ends {
				cells = append(cells, strings.ReplaceAll(string(current.Cell(column)), "\r\n", "\n"))
			}
			if current.Filled(0) > 0 {
				got = append(got, cells)
			}
		}
		reference := csv.NewReader(strings.NewReader(content))
		reference.FieldsPerRecord = -1
		want, err := reference.ReadAll()
		if err != nil || strings.Contains(content, "# ") || strings.Count(content, "\r") != strings.Count(content, "\r\n") {
			return
		}
		want = slices.DeleteFunc(want, func(cells []string) bool {
			for i := range cells {
				cells[i] = string(grid.Trim([]byte(cells[i])))
			}
			return strings.Join(cells, "") == ""
		})
		if !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

var dashedClocks = regexp.MustCompile(`:\d\d.*-\d\d?:\d\d`)

// A cell must read the same whatever the caches kept of the one above it.
func FuzzCells(f *testing.F) {
	f.Add("2025-03-01T10:00:07Z", "2025-03-01T10:00:59Z")
	f.Add("1 Mar 2025 1:00:07 pm", "1 Mar 2025 1:00:60 pm")
	f.Add("1740823207", "45717.5")
	f.Add("2025-03-30 01:59", "2025-03-30 03:00")
	f.Add("2025-10-26 01:59:00", "2025-10-26 02:00:00")
	f.Add("3/1/25 1:05 PM", "3/1/25 12:05 PM")
	f.Add("2025-03-01T10:00:07+05:30", "2025-03-01T23:59:59+05:30")
	f.Fuzz(func(t *testing.T, first, second string) {
		// A row's neighbours decide whether a # begins a comment, and whether 09:45-10:00 is an interval.
		if strings.ContainsAny(first+second, "\r\n\"#") || dashedClocks.MatchString(grid.Plain([]byte(second))) || strings.Contains(second, ";") {
			return
		}
		options := Options{Zone: berlin, DateOrder: times.DayFirst, Decimal: ','}
		for _, header := range []string{"time;flag;other\n", "number;flag;other\n"} {
			alone, _ := read(header+"\n"+second+";1\n", options)
			after, _ := read(header+first+";1\n"+second+";1\n", options)
			if len(alone) == 1 && len(after) == 2 && alone[0] != after[1] {
				t.Errorf("alone %q, after the other %q", alone[0], after[1])
			}
		}
	})
}
