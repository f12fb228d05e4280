package layout

import "regexp"

// TotalsWord is a pattern for the words with which a row or a column sums up the others.
const TotalsWord = `(?:(?:grand |sub-? ?)?totals?|sums?|averages?|avg|mean|count|min(?:imum)?|max(?:imum)?|percentile|` +
	`summen?|gesamt(?:summe|ergebnis)?|ergebnis|mittelwerte?|durchschnitt|totale|totaal|somme|suma|итого|合计|合計)`

var totalsLabel = regexp.MustCompile(`(?i)^(?:` + TotalsWord + ` ?(?:[:(].*)?|\(?\d+ (?:rows?|records?|entries)\b.*)$`)

// IsTotalsLabel says whether a cell is a label such as "Total" or "12 rows".
func IsTotalsLabel(text string) bool { return totalsLabel.MatchString(text) }
