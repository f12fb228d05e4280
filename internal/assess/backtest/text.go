package backtest

import (
	"fmt"
	"io"
	"text/tabwriter"
)

// fewBreaches is the number under which the share warned in time says little.
const fewBreaches = 20

func (t Tally) String() string {
	if t.Of == 0 {
		return "n/a"
	}
	return fmt.Sprintf("%.1f %%", 100*float64(t.Held)/float64(t.Of))
}

// Print writes the score as two tables.
func (s *Score) Print(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	own := s.Rules[0]
	fmt.Fprintf(out, "Scopes: %d. Years judged: %.1f. Forecasts: %d. Days between them: %d.\n", s.Scopes, s.Years, s.Forecasts, s.Every)
	fmt.Fprintf(out, "Breaches that built up: %d. By one long outage: %d. Quiet years: %d.\n", own.InTime.Of, s.Sudden, own.Quiet.Of)
	if own.InTime.Of < fewBreaches {
		fmt.Fprintf(out, "With fewer than %d breaches, the differences between rules are mostly luck.\n", fewBreaches)
	}
	fmt.Fprintln(out, "\nrule\tBrier score\twarned in time\tquiet years warned\twarnings borne out")
	for _, r := range s.Rules {
		fmt.Fprintf(out, "%s\t%.4f\t%v\t%v\t%v\n", r.Name, r.Brier, r.InTime, r.Quiet, r.BorneOut)
	}
	fmt.Fprintln(out, "\nchance\tforecasts\tmean stated\ta breach followed")
	for i, band := range s.Bands {
		if band.Breached.Of > 0 {
			fmt.Fprintf(out, "%d to %d %%\t%d\t%.1f %%\t%v\n", 10*i, 10*i+10, band.Breached.Of, 100*band.Stated, band.Breached)
		}
	}
	return out.Flush()
}
