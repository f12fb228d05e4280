package inventory

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"availmon/internal/terms/objective"
)

func read(tb testing.TB, content string) ([]Row, error) {
	path := filepath.Join(tb.TempDir(), "links.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	berlin, _ := time.LoadLocation("Europe/Berlin")
	rows, _, err := Read(path, Options{Zone: berlin})
	return rows, err
}

func TestEveryColumn(t *testing.T) {
	want := []Row{{
		ID: "süd-1", Name: "South", Directions: []string{"east", "west"}, Plan: "hop.yaml",
		Objective:      &objective.Spec{Standard: "f1703", Portion: "long_haul", LengthKm: "1095.5"},
		Labels:         map[string]string{"region_eu": "Zürich"},
		InServiceFrom:  time.Date(2025, 4, 2, 22, 0, 0, 0, time.UTC).Unix(),
		InServiceUntil: time.Date(2025, 12, 31, 23, 0, 0, 0, time.UTC).Unix(),
		SESShare:       0.15, MinCoverage: new(0.99),
	}, {ID: "7"}}
	for name, content := range map[string]string{
		"clean": "id,name,standard,portion,length_km,directions,plan,in_service_from,in_service_until,ses_share,min_coverage,region_eu\n" +
			"süd-1,South,f1703,long_haul,1095.5,east/west,hop.yaml,2025-04-03,2025-12-31,0.15,0.99,Zürich\n7,,,,12\n",
		"from a spreadsheet": "Our links\r\n;;\r\nID ;Name;Standard;Portion;Length (km);Directions;Plan;In service from;In service until;SES share;Min coverage;R\xe9gion (EU)\r\n" +
			" s\xfcd-1 ;South;f1703;long_haul;1.095,5 km;east, west;hop.yaml;03/04/2025;31/12/2025;15 %;0,99;Z\xfcrich\r\n;;\r\n7;;n/a;;12\r\n",
	} {
		rows, err := read(t, content)
		for i := range rows {
			rows[i].Line = 0
		}
		if err != nil || !reflect.DeepEqual(rows, want) {
			t.Errorf("%s: got %+v, %v", name, rows, err)
		}
	}
}

func TestFaultsNameLineColumnAndCause(t *testing.T) {
	for content, want := range map[string][]string{
		"name,standard\na,f557\n": {`line 1: no column "id" among "name, standard"`},
		"id,Site A,site-a\n":      {`"Site A" and "site-a" would both be the label site_a`},
		"id,name,Name\n":          {`columns 2 and 3 are both named "name"`},
		"id,length_km,directions,ses_share\na,far,x/y/z,30\na,1,x/X\n,2\nb,1,5,0.3,x\nTotal,9\n": {
			`line 2, column length_km: "far" is not a number`, `line 2, column directions: "x/y/z" is not one name or two`,
			`line 2, column ses_share: "30" is not a ratio`, `line 3, column id: the id "a" is on line 2 too`, `line 3, column directions`,
			`line 4, column id: the id is empty`, `line 5: the row has 5 cells and the header 4`, `line 6, column id: "Total" looks like a row of totals`,
		},
		"id,ar\na,high\n":                                                {`line 2, column ar: "high" is not a number`},
		"id,in_service_from\na,03/04/2025\n":                             {"write dates as YYYY-MM-DD"},
		"id,in_service_from\na,2025-10-26 02:30\n":                       {"twice: add its offset"},
		"id,in_service_from,in_service_until\na,2025-02-02,2025-02-01\n": {"not after in_service_from"},
		"id\n" + strings.Repeat("a\n", 150):                              {"and 49 more faults"},
	} {
		rows, err := read(t, content)
		for _, part := range want {
			if rows != nil || !strings.Contains(fmt.Sprint(err), part) {
				t.Errorf("%.40q: want %q, got %v", content, part, err)
			}
		}
	}
}

func TestLabelNamesAreValid(t *testing.T) {
	for header, want := range map[string]string{"Straße": "strasse", "__name__": "name", "1st site": "_1st_site", "Регион": "column_4"} {
		if got := labelName(header, 3); got != want {
			t.Errorf("%q gives %q, want %q", header, got, want)
		}
	}
}

func BenchmarkRead100000(b *testing.B) {
	var content strings.Builder
	content.WriteString("id,name,standard,portion,length_km,region\n")
	for i := range 100_000 {
		fmt.Fprintf(&content, "link-%d,Link %d,f1703,access,%d.5,north\n", i, i, i%200)
	}
	for b.Loop() {
		if rows, err := read(b, content.String()); len(rows) != 100_000 {
			b.Fatal(err)
		}
	}
}
