package incident

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
	"time"
)

const idTime = "20060102T150405Z"

// newID names an incident by its first outage. A link's id may hold any character, so a digest stands for it.
func newID(link string, start int64) string {
	return time.Unix(start, 0).UTC().Format(idTime) + "-" + digest(link)
}

func digest(link string) string {
	sum := sha256.Sum256([]byte(link))
	return hex.EncodeToString(sum[:4])
}

// parseID returns the digest of the link and the start that an id holds.
func parseID(id string) (linkDigest string, start int64, err error) {
	clock, linkDigest, _ := strings.Cut(id, "-")
	t, err := time.Parse(idTime, strings.ToUpper(clock))
	if err != nil || len(linkDigest) != len(digest("")) {
		return "", 0, fmt.Errorf("%.60q is not an incident's id, such as 20250301T100000Z-1f2e3d4c; 'availmon incidents' lists them", id)
	}
	return strings.ToLower(linkDigest), t.Unix(), nil
}

// CheckID refuses a text that is not of the form of an incident's id.
func CheckID(id string) error {
	_, _, err := parseID(id)
	return err
}
