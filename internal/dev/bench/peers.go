package main

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"math"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/wire"
	sm "availmon/statemachine"
)

// peers gives availmon, VictoriaMetrics and Prometheus the same evidence. The peers get one sample a second.
func peers(r *run) {
	const links = 200
	end := time.Now().Unix() / day * day
	evidence := make([]sm.Evidence, 2*links)
	for i := range evidence {
		evidence[i] = history(i, 1, end)
	}
	s := r.newSite(links, "", "")
	p := s.daemon()
	js := r.connect(s.natsURL)
	query := "/api/v1/report?periods=false&forecast=false&link=link-0&as_of=" + (calendar.DateOf(end, time.UTC) - 1).String()
	var report model.Report
	for at := end - year; at < end; at += day { // a commit for each day, so that the file grows as in service
		var runs []wire.Run
		for i, e := range evidence {
			runs = append(runs, indications(i/2, i%2, e, sm.Span{Start: at, End: at + day}, day)...)
		}
		p.awaitCounted(publish(js, messages(slices.Values(runs), batchSize)))
		p.decode(query, &report)
	}
	p.awaitIdle()
	ours := p.best(50, query)
	size := float64(must(os.Stat(s.storePath())).Size()) / links
	p.stop()

	forward := report.Links[0].Scopes[directions[0]]
	if forward.Observed() != year {
		check(fmt.Errorf("availmon observed %d s of the year", forward.Observed()))
	}
	theirs, theirSize := r.victoriaMetrics(evidence[:2], end)
	kB := func(bytes float64) string { return fmt.Sprintf("%.1f kB", bytes/1e3) }
	row("store size per link-year, the stream apart", kB(size), "VictoriaMetrics: "+kB(theirSize), size/theirSize, "0.25 or less", size <= theirSize/4)
	week := r.prometheusWeek(evidence[:2], end)
	row("the same", kB(size), "Prometheus: "+kB(week)+" a week", size/(week*365/7), "", false)
	row("a year's AR and OI for one link, over HTTP", duration(ours), "VictoriaMetrics `avg_over_time`: "+duration(theirs), theirs/ours, "100 times faster", theirs >= 100*ours)
}

func sample(e sm.Evidence, at int64) byte {
	if e.SES.Contains(at) {
		return '1'
	}
	return '0'
}

// victoriaMetrics returns the best time of a query over the year, and the size of the merged data.
func (r *run) victoriaMetrics(link []sm.Evidence, end int64) (query, size float64) {
	address := freeAddress()
	dir := filepath.Join(r.dir, "victoria")
	p := r.start(address, "/health", "victoria-metrics", "-httpListenAddr="+address, "-storageDataPath="+dir, "-retentionPeriod=24",
		"-search.maxSamplesPerSeries=100000000", "-search.maxQueryDuration=2m", "-search.disableCache")
	for d, e := range link {
		for from := end - year; from < end; from += day {
			values := []byte{}
			times := []byte{}
			for at := from; at < from+day; at++ {
				values = append(values, ',', sample(e, at))
				times = strconv.AppendInt(append(times, ','), at*1000, 10)
			}
			line := fmt.Appendf(nil, `{"metric":{"__name__":"ses","link":"link-0","direction":%q},"values":[%s],"timestamps":[%s]}`, directions[d], values[1:], times[1:])
			response, err := http.Post(p.url+"/api/v1/import", "application/json", bytes.NewReader(line))
			check(err)
			check(response.Body.Close())
		}
	}
	check(p.fetch("/internal/force_flush", io.Discard))
	check(p.fetch("/internal/force_merge", io.Discard))
	p.awaitIdle()
	path := "/api/v1/query?" + url.Values{"query": {`avg_over_time(ses{direction="forward"}[365d])`}, "time": {fmt.Sprint(end - 1)}}.Encode()
	var answer struct {
		Data struct{ Result []struct{ Value [2]any } }
	}
	p.decode(path, &answer)
	got := fmt.Sprint(answer.Data.Result)
	if len(answer.Data.Result) != 1 ||
		math.Abs(must(strconv.ParseFloat(fmt.Sprint(answer.Data.Result[0].Value[1]), 64))*year-float64(link[0].SES.Seconds())) > 1 {
		check(fmt.Errorf("VictoriaMetrics does not hold the year: %s", got))
	}
	query = p.best(5, path)
	p.stop()
	return query, folderSize(filepath.Join(dir, "data"))
}

// prometheusWeek returns the size of the blocks for the link's last week.
func (r *run) prometheusWeek(link []sm.Evidence, end int64) float64 {
	var text []byte
	for d, e := range link {
		for at := end - 7*day; at < end; at++ {
			text = fmt.Appendf(text, "ses{link=\"link-0\",direction=%q} %c %d\n", directions[d], sample(e, at), at)
		}
	}
	input := filepath.Join(r.dir, "week.txt")
	dir := filepath.Join(r.dir, "prometheus")
	check(os.WriteFile(input, append(text, "# EOF\n"...), 0o600))
	must(exec.CommandContext(r.ctx, "promtool", "tsdb", "create-blocks-from", "--max-block-duration=168h", "openmetrics", input, dir).Output())
	return folderSize(dir)
}

func folderSize(dir string) (size float64) {
	check(filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			size += float64(must(entry.Info()).Size())
		}
		return err
	}))
	return size
}
