package store

import "strings"

// need returns a record that another one refers to, so that its absence is damage.
func (t Table) need(key string) ([]byte, error) {
	value, found, err := t.get(key)
	if err == nil && !found {
		err = damaged("%s is missing", describeKey(t.key(key)))
	}
	return value, err
}

// complete returns the one key that is or starts with id.
func (t Table) complete(id, what string) (string, error) {
	if _, found, err := t.peek(id); found || err != nil {
		return id, err
	}
	var keys []string
	err := t.Scan(strings.ToLower(id), func(key string, _ []byte) error {
		if keys = append(keys, key); len(keys) > 1 {
			return Stop
		}
		return nil
	})
	switch {
	case err != nil:
		return "", err
	case len(keys) == 0 || id == "":
		return "", fail(ErrNotFound, "the store has no %s %q; `mirrorscope list` shows what it has", what, id)
	case len(keys) > 1:
		return "", fail(ErrAmbiguous, "%q starts the id of more than one %s, such as %s and %s; give more of it", id, what, keys[0], keys[1])
	}
	return keys[0], nil
}

// newestFirst visits the ids that follow list in the table's keys. Unless
// before is empty, it starts below that id.
func (t Table) newestFirst(list, before string, visit func(id string) error) error {
	if before != "" {
		before = list + before
	}
	return t.ScanBack(list, before, func(key string, _ []byte) error { return visit(key[len(list):]) })
}
