package matcher

import (
	"regexp"
	"strings"
	"sync"
)

// relativeTime matches "2 hours ago" and its like, in the languages that most sites are written in.
var relativeTime = sync.OnceValue(func() *regexp.Regexp {
	const (
		amount = `(?:(?:about|over|almost|less than) )?(?:\d+|an?|one|a few) ?`
		unit   = `(?:second|sec|minute|min|hour|hr|day|week|month|year|yr|mo|[smhdwy])s?`
		other  = `(?:\d+|\pL{2,8}) (?:se[ckg]\pL*|minut\pL*|stunden?|heures?|h?or[ae]s?|uur|tag(?:en)?|jours?|d[ií]as?|giorn[oi]|dag(?:en)?|` +
			`wochen?|semaines?|semanas?|settiman[ae]|we[ek]+n?|monat(?:en)?|mois|m[eê]s(?:es|[ei])?|maand(?:en)?|jahr(?:en)?|ans?|a[ñn]os?|ann[oi]|jaar)`
	)
	return regexp.MustCompile(`(?i)\b(?:` + amount + unit + `(?:,| and)? )+ago\b|\b(?:just now|moments ago)\b|` +
		`\b(?:vor|il y a|hace|há) ` + other + `|` + other + ` (?:fa|geleden|atrás)\b|` +
		`(?:\d+ )?(?:секунд|минут|час|дн|день|недел|месяц|год|лет)\pL* назад|\d+ ?(?:秒|分钟|分鐘|分|小时|小時|時間|天|日|周|週間|个月|ヶ月|か月|年)前|\d+ ?(?:초|분|시간|일|주|개월|년) ?전`)
})

// relativeMarks are words of which a relative time has one. Few blocks have any, and the expression is slow.
var relativeMarks = []string{"ago", "Ago", "ust now", "vor ", "Vor ", "l y a ", "hace ", "Hace ", "há ", "Há ", "atrás", "e fa", "a fa", "i fa", "o fa", "geleden", "назад", "前", "전"}

// withoutRelativeTimes returns a text with one mark for each time that is given from now.
func withoutRelativeTimes(text string) string {
	for _, mark := range relativeMarks {
		if strings.Contains(text, mark) {
			return relativeTime().ReplaceAllLiteralString(text, "\x01")
		}
	}
	return text
}
