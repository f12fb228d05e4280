package times

import (
	"regexp"
	"slices"
	"strings"
)

var (
	remarks   = regexp.MustCompile(`[(\[]([^)\]]*)`)
	letters   = regexp.MustCompile(`\pL+`)
	formatRun = regexp.MustCompile(`^[ymdhsfjtz]+$`) // as in yyyy-mm-dd
	// zoneLike is what a name of a zone would have: a capital, a letter of another language, an offset, or a word for time.
	zoneLike        = regexp.MustCompile(`\p{Lu}|[^\x00-\x7f]|(?:^| )[-+]\d|\b(?:time|zone|tz|heure|hora|[ecmp]t)\b|zeit`)
	trailingInitial = regexp.MustCompile(`\p{Ll}[ _]([ECMP]T)$`)
	// localWords say that times are those of the place, which is what no remark says too.
	localWords = strings.Fields("local localtime lokal lokale ortszeit locale lt server system device site node ne nms ems oss network nt st user browser default")
	// formWords say how a time is written, or which time it is.
	formWords = strings.Fields("date time datetime timestamp and of day as in iso rfc unix epoch raw excel serial text format am pm sec seconds milliseconds " +
		"actual planned scheduled estimated approx reported first last start end begin optional required inclusive exclusive incl excl " +
		"from to down up outage fault failure alarm event ticket raised cleared restored logged customer noc sla datum uhrzeit beginn ende von bis")
)

// zoneInHeader returns the zone that a column's name gives, or nil. A remark that may name one is returned as unclear.
func (p *Parser) zoneInHeader(name string) *zone {
	found, ok := zoneIn(name)
	if ok {
		return p.heed(found, "the header", name)
	}
	var doubtful []string
	for _, remark := range remarks.FindAllStringSubmatch(name, -1) {
		if !isPlainRemark(remark[1]) && (zoneLike.MatchString(remark[1]) || placeZone(remark[1]) != nil) {
			doubtful = append(doubtful, remark[1])
		}
	}
	if part := trailingInitial.FindStringSubmatch(name); part != nil {
		doubtful = append(doubtful, part[1])
	}
	if spaced := strings.ReplaceAll(name, "_", " "); windowsZone(spaced) != nil {
		doubtful = append(doubtful, spaced)
	}
	for _, phrase := range doubtful {
		if !isNameOf(p.options.Zone, phrase) {
			return p.heed(zone{unclear: phrase}, "the header", name)
		}
	}
	return nil
}

func isPlainRemark(remark string) bool {
	words := letters.FindAllString(strings.ToLower(remark), -1)
	return len(words) > 0 && !slices.ContainsFunc(words, func(word string) bool {
		isFormat := formatRun.MatchString(word) && word != "mt"
		return !isFormat && !slices.Contains(localWords, word) && !slices.Contains(formWords, word)
	})
}

var americanName = regexp.MustCompile(`(?i)\b(?:eastern|central|mountain|western) (?:standard |daylight )?time`)

// heed returns a zone that was found in a text, unless --timezone outranks it.
func (p *Parser) heed(found zone, by, text string) *zone {
	if p.options.ZoneGiven && (found.inWords || found.unclear != "") {
		return nil
	}
	// Australia has these names too, and Arizona has Mountain Time without its summer time.
	configured := p.options.Zone.String()
	if name := americanName.FindString(text); found.inWords && name != "" && (strings.HasPrefix(configured, "Australia/") || configured == "America/Phoenix") {
		found = zone{unclear: name}
	}
	found.by = by
	return &found
}

const byTitle = "a line above the header"

var (
	zoneStatement = regexp.MustCompile(`(?i)(?:time[ _]?zone|zeitzone|fuseau horaire|zona horaria|\btz|` +
		`\b(?:time(?:stamp)?|date)s?(?: are)?(?: shown| given| displayed| reported)? in|all times(?: are)?|times are)\b(.*)`)
	timeUnitWord = regexp.MustCompile(`(?i)\b(?:seconds|minutes|hours|days|ms|format|\d+ ?-?h(?:our)?)\b`)
	zoneMention  = regexp.MustCompile(regionForm + `|\b(?:UTC|GMT)(?: ?` + offsetForm + `)?\b|\b(?:` + plainAbbreviations + `)\b|` +
		`\b(?:Eastern|Central|Mountain|Pacific|\p{Lu}\pL+ (?:Standard|Daylight|Summer|Mean)) [Tt]ime\b|\bET\b|\([CMP]T\)`)
	// placeTime may be such as "New York time", or such as "Repair time".
	placeTime = regexp.MustCompile(`\b(?:\p{Lu}\pL+ )?(\p{Lu}\pL+) [Tt]ime\b`)
	// exportStamp is the time at which a file was made. Its zone need not be that of the rows.
	exportStamp = regexp.MustCompile(`(?i)\b(?:generated|export(?:ed)?|created|saved?|printed|run|erstellt|as of|report (?:date|time))\b` +
		`.{0,50}?\d:\d\d(?::\d\d)?(?: ?[ap]m)? ?\(?\S*`)
)

// readTitle looks for the zone in a line above the header. It heeds a statement such as "Time zone: UTC".
// Any other mention of a zone that is not the configured one is kept as unclear.
func (p *Parser) readTitle(text string) {
	if part := zoneStatement.FindStringSubmatch(text); part != nil {
		if found, ok := p.statedZone(part[1]); ok && !isProse(part[0], found) {
			p.stated = found.String()
			if !p.options.ZoneGiven {
				p.titleZone = p.heed(found, byTitle, text)
			}
		}
		return
	}
	if p.titleZone != nil || p.options.ZoneGiven {
		return
	}
	rest := exportStamp.ReplaceAllString(text, "")
	mentions := zoneMention.FindAllString(rest, 10)
	for _, part := range placeTime.FindAllStringSubmatch(rest, 10) {
		if placeZone(part[0]) != nil {
			mentions = append(mentions, part[0])
		} else if placeZone(part[1]) != nil {
			mentions = append(mentions, part[1])
		}
	}
	for _, mention := range mentions {
		mention = strings.Trim(mention, "()")
		if !p.agreesWithZone(mention) && !p.agreesWithZone(text) {
			p.titleZone = &zone{unclear: mention, by: byTitle}
		}
	}
}

var plainlyAboutZones = regexp.MustCompile(`(?i)^(?:time[ _]?zone|zeitzone|fuseau|zona|tz|all times)`)

// isProse says whether a statement that is not understood is probably about something else, as "times in the north region" is.
func isProse(statement string, found zone) bool {
	return found.unclear != "" && !plainlyAboutZones.MatchString(statement) && !zoneLike.MatchString(found.unclear)
}

// statedZone reads what follows words such as "Time zone:".
func (p *Parser) statedZone(text string) (zone, bool) {
	if found, ok := zoneIn(text); ok {
		return found, true
	}
	phrases := slices.DeleteFunc(phraseEnd.Split(text, 20), func(phrase string) bool { return strings.Trim(phrase, " .") == "" })
	if len(phrases) == 0 {
		return zone{}, false
	}
	phrase := strings.Trim(phrases[0], " .")
	firstWord, _, _ := strings.Cut(strings.ToLower(phrase), " ")
	if slices.Contains(localWords, firstWord) && len(phrases) == 1 || isPlainRemark(text) || timeUnitWord.MatchString(phrase) || isNameOf(p.options.Zone, phrase) {
		return zone{}, false
	}
	if location := placeZone(phrase); location != nil {
		return zone{location: location, inWords: true}, true
	}
	return zone{unclear: phrase}, true
}

// agreesWithZone says whether the zone in a text is the one that times are read in, or one of its seasons.
func (p *Parser) agreesWithZone(text string) bool {
	own := p.options.Zone
	found, ok := zoneIn(text)
	if !ok || found.location == nil {
		return isNameOf(own, text) || ok && hasAbbreviation(own, found.abbreviation)
	}
	_, offset := seasons(found.location)[0].Zone()
	isSeason := strings.HasPrefix(found.location.String(), "UTC") && offset != 0 && hasOffset(own, offset)
	return isSeason || sameClocks(found.location, own) || hasAbbreviation(own, text)
}

// StatedZone returns the zone that a line above the header states, whether or not it is heeded; "" if none does.
func (p *Parser) StatedZone() string { return p.stated }

// MayDifferInZone says whether a moment's times would be read otherwise in the zone that a cell names.
// They would not if a flag or the file says what their zone is.
func (p *Parser) MayDifferInZone(m *Moment, cell string) bool {
	_, by, _ := p.ZoneOf(m)
	return m.Zone < 0 && by == "" && !p.options.ZoneGiven && !p.agreesWithZone(cell)
}
