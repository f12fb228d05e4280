package notify

// FeedState says whether the daemon hears what is published.
type FeedState struct {
	Reading    bool
	CatchingUp bool
	Busy       bool   // messages wait to be read
	Problem    string // why it is not reading
}
