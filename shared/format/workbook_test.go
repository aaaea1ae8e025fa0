package format_test

import (
	"archive/zip"
	"bytes"
	"testing"
)

// zipped makes an archive of files, which alternate names and contents.
func zipped(method uint16, files ...string) string {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for i := 0; i < len(files); i += 2 {
		w, _ := z.CreateHeader(&zip.FileHeader{Name: files[i], Method: method})
		_, _ = w.Write([]byte(files[i+1]))
	}
	_ = z.Close()
	return b.String()
}

const (
	bookXML  = `<workbook><sheets><sheet name="One" r:id="a"/><sheet name="Two" r:id="b"/></sheets></workbook>`
	linksXML = `<Relationships><Relationship Id="a" Type="x/worksheet" Target="a.xml"/><Relationship Id="b" Type="x/worksheet" Target="/xl/b.xml"/>` +
		`<Relationship Type="x/sharedStrings" Target="s.xml"/><Relationship Type="x/styles" Target="t.xml"/></Relationships>`
	stringsXML = `<sst><si><t>a</t><rPh><t>guide</t></rPh></si><si><r><t>b_x0031_</t></r><r><t>2</t></r></si><si><t>1,5</t></si></sst>`
	stylesXML  = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]0.0&quot; days&quot;"/></numFmts>` +
		`<cellXfs><xf numFmtId="164"/><xf numFmtId="22"/><xf numFmtId="46"/></cellXfs></styleSheet>`
	headerXML = `<row r="1"><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>`
)

func workbook(book, shared, styles, rows string) string {
	return zipped(zip.Store, "xl/workbook.xml", book, "xl/_rels/workbook.xml.rels", linksXML, "xl/s.xml", shared, "xl/t.xml", styles,
		"xl/a.xml", `<worksheet><sheetData><row><c t="inlineStr"><is><t>Notes</t></is></c></row></sheetData></worksheet>`,
		"xl/b.xml", `<worksheet><sheetData>`+headerXML+rows+`</sheetData></worksheet>`)
}

var workbookCases = []struct{ name, flags, rows, want string }{
	{"cells", "", `<row><c s="0"><v>1.234</v></c><c t="b"><v>1</v></c></row><row r="5"><c r="B5"><f>1+1</f><v>2</v></c></row>` +
		`<row><c t="e"><v>#REF!</v></c><c t="str"><v>3</v></c></row>`, `a=[1.234 NaN NaN] b12=[1 2 3] ~ "Two"`},
	{"dates", "", `<row><c s="1"><v>45000</v></c><c><v>1</v></c></row><row><c s="1"><v>45000.000005787037</v></c><c><v>2</v></c></row>`, "b12=[1 2] @2Hz"},
	{"durations", "sheet=2", `<row><c s="2"><v>0.75</v></c><c><v>1</v></c></row><row><c s="2"><v>1.25</v></c><c><v>2</v></c></row>`, "b12=[1 2] @2.31481e-05Hz"},
	{"a number beside text with a comma", "", `<row><c t="s"><v>2</v></c><c><v>1.234</v></c></row>`, "error: decimal comma"},
	{"missing text", "", `<row><c t="s"><v>9</v></c></row>`, "error: corrupt"},
	{"endless rows", "", `<row r="99999999999"><c><v>9</v></c></row>`, "error: corrupt"},
	{"cut short", "", `<row><c><v>9`, "error: corrupt"},
}

func TestWorkbook(t *testing.T) {
	for _, c := range workbookCases {
		t.Run(c.name, func(t *testing.T) {
			d, err := read(t, c.flags, "t", "t", workbook(bookXML, stringsXML, stylesXML, c.rows))
			expect(t, d, err, c.want)
		})
	}
}
