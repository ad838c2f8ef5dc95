package listing

import (
	"cmp"
	"encoding/json"
	"encoding/xml"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// readJSON reads the listings of nginx and Caddy.
func readJSON(body []byte) *Listing {
	var items []struct {
		Name, Type, MTime string
		Size              *int64
		ModTime           string `json:"mod_time"`
		IsDir             bool   `json:"is_dir"`
		IsSymlink         bool   `json:"is_symlink"`
	}
	if json.Unmarshal([]byte(strings.TrimPrefix(string(body), "\uFEFF")), &items) != nil {
		return nil
	}
	l := new(Listing)
	for _, item := range items {
		if item.Type != "other" {
			e := entryOf(strings.TrimSuffix(item.Name, "/"), item.Size, cmp.Or(item.MTime, item.ModTime))
			e.Dir, e.Link = item.IsDir || item.Type == "directory", item.IsSymlink
			l.Entries = append(l.Entries, e)
		}
	}
	return l
}

// readXML reads the listing of nginx.
func readXML(body []byte) *Listing {
	var list struct {
		Items []struct {
			XMLName xml.Name
			Name    string `xml:",chardata"`
			MTime   string `xml:"mtime,attr"`
			Size    *int64 `xml:"size,attr"`
		} `xml:",any"`
	}
	if xml.Unmarshal(body, &list) != nil {
		return nil
	}
	l := new(Listing)
	for _, item := range list.Items {
		switch e := entryOf(item.Name, item.Size, item.MTime); item.XMLName.Local {
		case "file", "directory":
			e.Dir = item.XMLName.Local == "directory"
			l.Entries = append(l.Entries, e)
		case "other":
		default:
			return nil
		}
	}
	return l
}

func entryOf(name string, size *int64, modified string) Entry {
	e := Entry{Name: name, Size: -1}
	if size != nil && *size >= 0 {
		e.Size = *size
	}
	e.setTime(modified)
	return e
}

// setTime takes a time that names its zone.
func (e *Entry) setTime(text string) {
	t, err := time.Parse(time.RFC3339, strings.TrimSpace(text))
	if err != nil {
		t, err = http.ParseTime(text)
	}
	if err == nil {
		e.Modified, e.Zoned = t.Unix(), true
	}
}

// A Bucket tells how the listing of an S3 bucket goes on.
type Bucket struct {
	// Prefix starts the names of all entries.
	Prefix string
	// More holds the queries that give the rest: the next page, and the folders
	// that a delimiter has summed up.
	More []url.Values
}

// readBucket reads the answer to ListObjects, in either version.
func readBucket(body []byte) *Listing {
	var result struct {
		Prefix, Delimiter, EncodingType   string
		NextMarker, NextContinuationToken string
		IsTruncated                       bool
		KeyCount                          *int
		CommonPrefixes                    []string `xml:"CommonPrefixes>Prefix"`
		Contents                          []struct {
			Key, LastModified string
			Size              *int64
		}
	}
	if xml.Unmarshal(body, &result) != nil {
		return nil
	}
	decode := func(name string) string {
		if plain, err := url.QueryUnescape(name); err == nil && result.EncodingType == "url" {
			return plain
		}
		return name
	}
	query := func(prefix string) url.Values {
		q := url.Values{}
		for name, value := range map[string]string{"prefix": prefix, "delimiter": decode(result.Delimiter), "encoding-type": result.EncodingType} {
			if value != "" {
				q.Set(name, value)
			}
		}
		if result.KeyCount != nil || result.NextContinuationToken != "" {
			q.Set("list-type", "2")
		}
		return q
	}
	b := &Bucket{Prefix: decode(result.Prefix)}
	l, last := &Listing{Bucket: b}, ""
	for _, object := range result.Contents {
		last = decode(object.Key)
		l.Entries = append(l.Entries, entryOf(last, object.Size, object.LastModified))
	}
	for _, prefix := range result.CommonPrefixes {
		last, b.More = max(last, decode(prefix)), append(b.More, query(decode(prefix)))
	}
	switch next := query(b.Prefix); {
	case !result.IsTruncated:
	case result.NextContinuationToken != "":
		next.Set("continuation-token", result.NextContinuationToken)
		b.More = append(b.More, next)
	case result.NextMarker+last != "":
		next.Del("list-type")
		next.Set("marker", cmp.Or(decode(result.NextMarker), last))
		b.More = append(b.More, next)
	default:
		l.Partial = true
	}
	return l
}
