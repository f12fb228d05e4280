package model

import "availmon/internal/assess/figure"

// Errors is the error performance (G.826) of one direction of a link. A count that no bin gave is nil.
type Errors struct {
	ES   *int64   `json:"es_seconds"`
	ESR  *float64 `json:"esr"`
	SES  *int64   `json:"ses_seconds"`
	SESR *float64 `json:"sesr"`
	BBE  *int64   `json:"bbe"`
	BBER *float64 `json:"bber"` // nil too without blocks_per_second

	// Limits are those in force at the last second.
	Limits *ErrorLimits `json:"limits,omitempty"`
	// Verdict and Reasons are given for a calendar month only.
	Verdict figure.Verdict  `json:"verdict,omitempty"`
	Reasons []figure.Reason `json:"reasons,omitempty"`
	// BreachedMonths are, for any other window, the months inside it that are breached, as "2025-03".
	BreachedMonths []string `json:"breached_months,omitempty"`
}

// ErrorLimits are a link's error objective. A ratio that is not limited is nil.
type ErrorLimits struct {
	ESR  *float64 `json:"esr"`
	SESR *float64 `json:"sesr"`
	BBER *float64 `json:"bber"`
}

// Suggestion is the cause that signal levels point to. It changes no figure until it is put on record.
type Suggestion struct {
	Kind string `json:"kind"` // propagation, interference, equipment or power
	Why  string `json:"why"`
}
