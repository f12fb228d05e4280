package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

func TestARecipeReadsTheNextFileAlike(t *testing.T) {
	const march, april = "--from 2025-03-01 --to 2025-04-01", "--from 2025-04-01 --to 2025-05-01"
	for name, c := range map[string]struct{ first, flags, next, nextFlags, want string }{
		"roles, date order and zone": {
			"Hop;Day;Went;Came;Mended\na;14/03/2025;10:00;10:30;15/03/2025", march + " --column link=Hop --column start=Went --column end=Came --ignore Mended --timezone Asia/Tokyo",
			"Hop;Day;Went;Came;Mended\na;02/04/2025;10:00;10:30;03/04/2025", april, "from 2025-04-02T10:00:00+09:00 for 30m",
		},
		"two columns of one name": {
			"Link,Start date,Time,End date,Time\na,2025-03-04,10:00,2025-03-04,10:30", march,
			"Link,Start date,Time,End date,Time\na,2025-04-04,23:00,2025-04-06,01:00", april, "from 2025-04-04T23:00:00+02:00 for 1d 2h",
		},
		"an end and a duration": {
			"Date,Restored,minutes,link\n2025-03-04,10:30,30,a", march, "Date,Restored,minutes,link\n2025-04-04,10:30,20,a", april, "from 2025-04-04T10:10:00+02:00 for 20m",
		},
		"bins by their ends, and ports": {
			"Date,End Time,Port,IF_UAS,IF_ES\n2025-03-04,10:15,P1,5,6", "--bins 15m --ports ports.csv",
			"Date,End Time,Port,IF_UAS,IF_ES\n2025-04-04,00:00,P1,7,8", "", "a reverse, from 2025-04-03T23:45:00+02:00 for 15m: a bin with 7 UAS, 8 ES",
		},
		"a flag replaces the recipe's": {
			"time;rsl\n2025-03-04 10:00;-44.5", "--link a --direction forward --ses-when rsl<=-75 --hold 1m --level rsl",
			"time;rsl\n2025-04-04 10:00;-80.1", "--hold 5m", "for 5m: SES, received -80.1 dBm",
		},
		"a column is renamed":   {"link,start,Duration (min)\na,2025-03-04 10:00,30", march, "link,start,Duration (h)\na,2025-04-04 10:00,30", april, `it lacks "duration (min)", and it has "duration (h)"`},
		"columns change places": {"link,start,end\na,2025-03-04 10:00,10:30", march, "link,end,start\na,10:30,2025-04-04 10:00", april, "in another order"},
		"the title's zone changes": {
			"Time zone: UTC+1\nlink,start,end\na,2025-03-04 10:00,10:30", march, "Time zone: UTC+2\nlink,start,end\na,2025-04-04 10:00,10:30", april, `give the zone as "UTC+02:00"`,
		},
		"the date order changes":     {"link,start,minutes\na,14/03/2025 10:00,30", march, "link,start,minutes\na,04/14/2025 10:00,30", april, "not a day of the calendar"},
		"last month's span":          {"link,start,minutes\na,2025-03-14 10:00,30", march, "link,start,minutes\na,2025-04-14 10:00,30", "", "outside --from and --to"},
		"a confirmation is for once": {"link,start,end\n", march + " --all-links --confirm no-outages", "link,start,end\n", april, "--confirm no-outages"},
	} {
		t.Run(name, func(t *testing.T) {
			run, _ := importSite(t)
			folder := t.TempDir()
			t.Chdir(folder)
			testkit.Must(t, os.Mkdir("recipes", 0o700))
			testkit.Must(t, os.WriteFile("ports.csv", []byte("port,link,direction\nP1,a,reverse\n"), 0o600))
			first, err := run(c.first, "import - --dry-run --save-recipe recipes/r.yaml "+c.flags)
			testkit.Must(t, err)
			t.Chdir(t.TempDir())
			follow := "import - --dry-run --recipe " + filepath.Join(folder, "recipes", "r.yaml") + " "
			again, err := run(c.first, follow+"--confirm no-outages")
			if err != nil || strings.ReplaceAll(again, "the recipe says", "the config says") != first {
				t.Errorf("the same file gave\n%s%v\nand at first\n%s", again, err, first)
			}
			if out, err := run(c.next, follow+c.nextFlags); !strings.Contains(out+fmt.Sprint(err), c.want) {
				t.Errorf("no %q in\n%s%v", c.want, out, err)
			}
		})
	}
}

func TestAFaultInARecipeIsNamed(t *testing.T) {
	run, _ := importSite(t)
	path := filepath.Join(t.TempDir(), "r.yaml")
	for content, want := range map[string]string{
		"flags: {server: [x]}":                          "r.yaml:1: flags.server: is not a flag that a recipe can hold",
		"flags: {all-links: [perhaps]}":                 "r.yaml:1: flags.all-links",
		"table: []":                                     "r.yaml:1: table",
		"tables: [{columns: [{name: x, role: began}]}]": `the role "began"`,
	} {
		testkit.Must(t, os.WriteFile(path, []byte(content), 0o600))
		if _, err := run("x\n", "import - --recipe "+path); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", content, err, want)
		}
	}
}
