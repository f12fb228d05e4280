// Command bench runs the real binary beside its baselines, on loopback, and
// prints the table of docs/dev/performance.md. It needs Linux, and for the peers'
// rows victoria-metrics and promtool.
//
//	go run ./internal/dev/bench [-live 10m] [-links 100000] [-earlier BINARY] [CASE...]
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"time"
)

var (
	liveFor      = flag.Duration("live", 10*time.Minute, "how long a fleet is fed in real time")
	fleet        = flag.Int("links", 100_000, "the size of the fleet in the live, history, newday and cluster cases")
	earlier      = flag.String("earlier", "", "an earlier availmon, against which to measure ingest and reports")
	carrierLinks = flag.Int("carrier-links", 6000, "the size of the network in the carrier cases: a multiple of 240")
	keep         = flag.Bool("keep", false, "leave the configs and stores behind, to profile commands on them")
	program      = flag.String("binary", "", "the availmon to measure (default: build ./cmd/availmon)")
)

var (
	order = []string{"backlog", "batches", "live", "history", "peers", "bins", "import", "scale", "order", "carrier", "carrier-10", "newday", "levels", "cluster"}
	cases = map[string]func(*run){
		"backlog": backlog, "batches": batches, "live": live, "history": withHistory, "peers": peers, "bins": bins, "import": importBins, "scale": scale, "order": anyOrder,
		"carrier": carrier, "carrier-10": carrierTenfold, "newday": newDay, "levels": levels, "cluster": cluster,
	}
)

// run is one case being measured.
type run struct {
	ctx      context.Context
	dir      string
	cleanups []func()
}

// failure carries an error out of a case; a measurement has no use for going on.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func main() {
	flag.Parse()
	switch flag.Arg(0) {
	case bareConsumerCommand:
		consumeBare(flag.Arg(1))
	case bareServerCommand:
		serveBare(flag.Arg(1))
	default:
		if err := measure(flag.Args()); err != nil {
			fmt.Fprintln(os.Stderr, "bench:", err)
			os.Exit(1)
		}
	}
}

func measure(names []string) error {
	if len(names) == 0 {
		names = order
	}
	for _, name := range names {
		if cases[name] == nil {
			return fmt.Errorf("there is no case %q, only %s", name, strings.Join(order, ", "))
		}
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	root, err := os.MkdirTemp("", "availmon-bench-")
	if err != nil {
		return err
	}
	if *keep {
		fmt.Fprintln(os.Stderr, "the files are in", root)
	} else {
		defer os.RemoveAll(root)
	}
	if *program == "" {
		*program = filepath.Join(root, "availmon")
		if out, err := exec.CommandContext(ctx, "go", "build", "-o", *program, "availmon/cmd/availmon").CombinedOutput(); err != nil {
			return fmt.Errorf("%w: %s", err, out)
		}
	}
	fmt.Print("| work | availmon | baseline | ratio | goal | |\n|---|---|---|---|---|---|\n")
	for _, name := range names {
		if err := (&run{ctx: ctx, dir: root}).within(cases[name]); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// within runs work in a folder of its own, and then ends all that it started.
func (r *run) within(work func(*run)) (err error) {
	inner := &run{ctx: r.ctx}
	if inner.dir, err = os.MkdirTemp(r.dir, ""); err != nil {
		return err
	}
	defer func() {
		inner.cleanUp()
		debug.FreeOSMemory()
		switch p := recover().(type) {
		case nil:
		case failure:
			err = p.error
		default:
			panic(p)
		}
	}()
	work(inner)
	return nil
}

// beside returns a run with a folder of its own, which ends with this one.
func (r *run) beside() *run {
	inner := &run{ctx: r.ctx, dir: must(os.MkdirTemp(r.dir, ""))}
	r.cleanups = append(r.cleanups, inner.cleanUp)
	return inner
}

func (r *run) cleanUp() {
	for _, cleanup := range slices.Backward(r.cleanups) {
		cleanup()
	}
	if !*keep {
		_ = os.RemoveAll(r.dir)
	}
}

// median measures several times, each in a fresh folder, and returns the middle result.
func (r *run) median(times int, measure func(*run) float64) float64 {
	results := make([]float64, times)
	for i := range results {
		check(r.within(func(r *run) { results[i] = measure(r) }))
	}
	return middle(results)
}

func middle(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// seconds returns how long work takes.
func seconds(work func()) float64 {
	began := time.Now()
	work()
	return time.Since(began).Seconds()
}

// row prints one line of the table. A ratio of zero is left out.
func row(work, ours, baseline string, ratio float64, goal string, met bool) {
	shown, verdict := "", "met"
	if ratio != 0 {
		shown = fmt.Sprintf("%.3g", ratio)
	}
	if goal == "" {
		verdict = ""
	} else if !met {
		verdict = "**missed**"
	}
	fmt.Printf("| %s | %s | %s | %s | %s | %s |\n", work, ours, baseline, shown, goal, verdict)
}

func duration(seconds float64) string {
	if seconds < 1 {
		return fmt.Sprintf("%.3g ms", seconds*1000)
	}
	return fmt.Sprintf("%.3g s", seconds)
}

func megabytes(bytes float64) string { return fmt.Sprintf("%.0f MB", bytes/1e6) }

// thousands writes a number with commas.
func thousands(n int) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", thousands(n/1000), n%1000)
}
