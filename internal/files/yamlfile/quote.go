package yamlfile

import (
	"regexp"
	"strconv"
	"strings"
)

var plainText = regexp.MustCompile(`^\w[\w.%/-]*$`)

// Quote returns text as a YAML value, in quotes unless it plainly needs none.
func Quote(text string) string {
	if plainText.MatchString(text) && !strings.EqualFold(text, "null") {
		return text
	}
	return strconv.Quote(text)
}
