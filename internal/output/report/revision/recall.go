package revision

import (
	"bytes"
	"compress/zlib"
	"encoding/csv"
	"html"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"availmon/internal/assess/figure"
)

// Recall reads back what it can of the findings of a report that is not JSON: every scope's from a sheet of figures,
// and from a document's first table each link's verdict and worst scope. It serves where only the file of an issue is left.
func Recall(format string, data []byte) []Finding {
	switch format {
	case "csv":
		rows, _ := csv.NewReader(bytes.NewReader(data)).ReadAll() // a damaged file recalls nothing
		return recallSheet(rows)
	case "xlsx":
		book, err := excelize.OpenReader(bytes.NewReader(data))
		if err != nil {
			return nil
		}
		defer book.Close()
		rows, _ := book.GetRows("figures", excelize.Options{RawCellValue: true})
		return recallSheet(rows)
	case "text":
		return recallTable(textBreak.Split(string(data), -1))
	case "html":
		cells := slices.DeleteFunc(htmlTag.Split(string(data), -1), func(cell string) bool { return strings.TrimSpace(cell) == "" })
		for i, cell := range cells {
			cells[i] = html.UnescapeString(cell)
		}
		return recallTable(cells)
	case "pdf":
		return recallTable(pdfTexts(data))
	}
	return nil
}

var (
	textBreak  = regexp.MustCompile(`\s*\n\s*| {2,}`)
	htmlTag    = regexp.MustCompile(`<[^>]*>`)
	ratioCell  = regexp.MustCompile(`^([\d.–]+ %|n/a)$`)
	numberCell = regexp.MustCompile(`^([\d,]+)(?:–([\d,]+))?$|^n/a$`)
)

func wholeNumber(text string) int64 {
	n, _ := strconv.ParseInt(strings.ReplaceAll(text, ",", ""), 10, 64) // an empty cell is zero
	return n
}

// recalled returns the findings on a link and on one of its scopes.
func recalled(id, scope string, link, own figure.Verdict, down, atMost int64, observed bool) []Finding {
	if atMost == down {
		atMost = 0
	}
	return []Finding{{Subject{ID: id}, Result{Verdict: link}, observed}, {Subject{ID: id, Scope: scope}, Result{Verdict: own, Unavailable: new(down), UnavailableAtMost: atMost}, observed}}
}

func recallSheet(rows [][]string) (list []Finding) {
	if len(rows) == 0 || !slices.Contains(rows[0], "link_verdict") {
		return nil
	}
	for _, row := range rows[1:] {
		at := func(column string) string {
			if i := slices.Index(rows[0], column); i >= 0 && i < len(row) {
				return row[i]
			}
			return ""
		}
		list = append(list, recalled(at("id"), at("scope"), figure.Verdict(at("link_verdict")), figure.Verdict(at("verdict")),
			wholeNumber(at("unavailable_seconds")), wholeNumber(at("unavailable_seconds_at_most")), at("ar") != "")...)
	}
	return list
}

// recallTable finds rows that run: id, on a year the verdict, scope, AR, objective, seconds down.
func recallTable(cells []string) (list []Finding) {
	start := slices.IndexFunc(cells, func(cell string) bool { return strings.HasSuffix(cell, ", worst first") })
	for i := start + 3; start >= 0 && i+2 < len(cells); i++ {
		if !ratioCell.MatchString(cells[i]) || ratioCell.MatchString(cells[i-1]) || !ratioCell.MatchString(cells[i+1]) {
			continue
		}
		down := numberCell.FindStringSubmatch(cells[i+2])
		if down == nil {
			continue
		}
		id := cells[i-2]
		verdict := figure.Verdict("")
		if strings.HasPrefix(cells[start], "Verdicts") {
			id = cells[i-3]
			verdict = figure.Verdict(cells[i-2])
		}
		if verdict == "" || verdict.Severity() >= 0 {
			list = append(list, recalled(id, cells[i-1], verdict, "", wholeNumber(down[1]), wholeNumber(down[2]), down[1] != "")...)
		}
	}
	return list
}

var (
	pdfText    = regexp.MustCompile(`(?s) Td \(((?:[^\\)]|\\.)*)\) Tj`)
	pdfEscapes = strings.NewReplacer(`\\`, `\`, `\(`, `(`, `\)`, `)`, `\r`, "\r")
)

// pdfTexts returns the texts that fpdf wrote, in order.
func pdfTexts(data []byte) (texts []string) {
	const maxPage = 16 << 20
	decoder := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	for stream := range bytes.SplitSeq(data, []byte(">\nstream\n")) {
		inflated, err := zlib.NewReader(bytes.NewReader(stream))
		if err != nil {
			continue
		}
		page, _ := io.ReadAll(io.LimitReader(inflated, maxPage)) // what a damaged page has before the damage counts
		for _, match := range pdfText.FindAllSubmatch(page, -1) {
			if text, err := decoder.String(pdfEscapes.Replace(string(match[1]))); err == nil {
				texts = append(texts, text)
			}
		}
	}
	return texts
}
