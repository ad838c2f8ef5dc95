package sourcelist

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decode returns the text of a file with "\n" for every line end. Bytes of a
// legacy code page stay as they are: in a column of remarks they do no harm.
func decode(data []byte) (string, error) {
	for _, magic := range []string{"PK\x03\x04", "\xd0\xcf\x11\xe0"} {
		if bytes.HasPrefix(data, []byte(magic)) {
			return "", errors.New("it is a workbook or an archive; save the sheet as CSV")
		}
	}
	if bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		return "", errors.New("it is compressed; unpack it, or pipe it from zcat to --from -")
	}
	if wide := wideEncoding(data); wide != nil {
		data, _ = wide.NewDecoder().Bytes(data) // it replaces what it cannot decode
	}
	text := strings.TrimRight(string(data), "\x00\x1a")
	if strings.Contains(text, "\x00") {
		return "", errors.New("it is not text; save it as CSV, or with one site to a line")
	}
	if strings.Contains(text, "\x1b[") { // a terminal's colours
		text = regexp.MustCompile("\x1b\\[[0-9;]*[A-Za-z]").ReplaceAllString(text, "")
	}
	text = strings.NewReplacer("\uFEFF", "", "\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u2028", "\n").Replace(text)
	if start := strings.ToLower(strings.TrimSpace(text[:min(len(text), 64)])); strings.HasPrefix(start, "<!doctype") || strings.HasPrefix(start, "<html") || strings.HasPrefix(start, "<?xml") {
		return "", errors.New("it is HTML or XML; save it as CSV, or with one site to a line")
	}
	return text, nil
}

// wideEncoding knows UTF-16 and UTF-32 by their marks, and UTF-16 without one
// by the zero bytes of its ASCII characters.
func wideEncoding(data []byte) encoding.Encoding {
	var zeros [2]int
	start := data[:min(len(data), 1024)]
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch has := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }; {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), has("\xfe\xff"), zeros[1] > len(start)/4 && zeros[1] > 4*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(start)/4 && zeros[0] > 4*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// checkSpelling refuses to guess a code page: a wrong letter is another domain.
func checkSpelling(source string) error {
	if !utf8.ValidString(source) || strings.ContainsRune(source, utf8.RuneError) {
		return errors.New(`names a site in a legacy code page; save the file as UTF-8 ("CSV UTF-8" in Excel)`)
	}
	return nil
}

// isJSON tells an array or a stream of objects from a line such as "[::1]:8080".
func isJSON(text string) bool {
	text = strings.TrimSpace(text)
	inside, array := strings.CutPrefix(text, "[")
	if array {
		return strings.IndexAny(strings.TrimSpace(inside), `{"]`) == 0
	}
	return strings.HasPrefix(text, "{")
}

// jsonRows turns strings, or objects by their fields that are strings, into a
// table. Its line numbers count the entries.
func jsonRows(text string) ([]row, error) {
	var entries []json.RawMessage
	for stream := json.NewDecoder(strings.NewReader(text)); stream.More(); {
		var value json.RawMessage
		var many []json.RawMessage
		if err := stream.Decode(&value); err != nil {
			return nil, fmt.Errorf("its JSON is not valid (%w); save it again, or with one site to a line", err)
		}
		if json.Unmarshal(value, &many) != nil {
			many = append(many[:0], value)
		}
		entries = append(entries, many...)
	}
	objects, names := make([]map[string]string, len(entries)), map[string]bool{}
	for i, entry := range entries {
		var source string
		if json.Unmarshal(entry, &source) == nil {
			objects[i] = map[string]string{"source": source}
		} else {
			_ = json.Unmarshal(entry, &objects[i]) // it fills in the strings and complains of the rest
		}
		for name := range objects[i] {
			if len(names) < maxColumns {
				names[name] = true
			}
		}
	}
	rows := []row{{cells: slices.Sorted(maps.Keys(names))}}
	for i, object := range objects {
		next := row{line: i + 1}
		for _, name := range rows[0].cells {
			next.cells = append(next.cells, object[name])
		}
		rows = append(rows, next)
	}
	return rows, nil
}
