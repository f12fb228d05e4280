package notify

// FeedState says whether the daemon hears what is published.
type FeedState struct {
	Reading    bool
	CatchingUp bool
	Problem    string // why it is not reading
}
