package live

// Radio says whether a link has more evidence than SES and UAS, and when that changes.
// A Stamp does not follow it, since it alters no figure of availability.
type Radio struct {
	Levels bool // it has signal levels
	Errors bool // it has bins that count ES or BBE
	// Edits moves whenever such evidence comes or is retracted, and LateEdits only if it is from before today.
	Edits, LateEdits uint32
}
