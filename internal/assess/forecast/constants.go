package forecast

// These were fitted; docs/dev/forecast.md says on what. None is critical: a third more or less moves the scores little.
const (
	// The season.
	seasonBlur  = 17   // days, as a standard deviation, by which its edges are blurred
	sizeBlur    = 45   // the same for the sizes of its episodes
	offSeason   = 0.07 // the weight of an episode from the far side of the year
	flatPull    = 0.25 // the pull toward no season, in episodes, is this over the season's variance
	peerPull    = 10   // the most pull toward the season of links with the same weather
	faultExcess = 1.5  // a spell with this many times the episodes of other years counts less toward it
	spellRate   = 0.05 // episodes a day that other years are taken to have had, before there are any
	replayShift = 30   // days by which an earlier year is played early or late, at most
	replayYears = 3    // with so many earlier years, half of the futures of a clear season replay one

	// Changes.
	changesPerDay  = 0.008 // how often a scope's behaviour changes
	usualShape     = 8     // of the gamma distribution of a usual stretch's rate
	wanderingShape = 1.5   // the same where there is no season
	persistence    = 0.7   // how much of a wetter or drier stretch carries into the future
	faultShare     = 0.04  // the odds that a change is to a fault
	faultSize      = 1.0   // the standard deviation of the logarithm of its episodes' size, about the usual
	faultGrowth    = 0.012 // how much a fault's rate grows in a day, as a share of it
	regimeDays     = 300   // how much longer a regime lasts, on average
	drift          = 0.4   // the standard deviation of the logarithm of the rate to come, however well it was measured
)
