package notify

// FeedState says whether the daemon hears what is published.
type FeedState struct {
	Reading    bool
	CatchingUp bool
	Busy       bool   // messages wait to be read
	Scraped    bool   // a scrape is under way, to which work that can wait gives way
	Problem    string // why it is not reading
}
