package option

import "cmp"

// Texts gives every option's value by its flag, for telling how two settings differ.
// An unset option has its default, as it did in work stored before it existed.
func Texts(settings any) map[string]string {
	texts := map[string]string{}
	for _, f := range fields(settings) {
		switch {
		case !f.isSet():
			texts[f.Name] = cmp.Or(f.Default, "not set")
		case f.Kind == "bool" && f.text() == "true":
			texts[f.Name] = "set"
		default:
			texts[f.Name] = f.text()
		}
	}
	return texts
}
