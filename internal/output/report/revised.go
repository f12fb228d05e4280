package report

import (
	"fmt"
	"time"

	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

func (d *document) revisesText() string {
	issued := ""
	if !d.Revises.Issued.IsZero() {
		issued = " of " + d.Revises.Issued.In(d.zone).Format(time.DateOnly)
	}
	return fmt.Sprintf("This revision replaces revision %d%s, since later evidence, records or terms have changed its figures.", d.Revises.Revision, issued)
}

// whatChanged lists the differences from the issue before.
func (d *document) whatChanged() []layout.Block {
	if d.Revises == nil {
		return nil
	}
	all := d.Revises.Differences
	t := &layout.Table{Columns: []layout.Column{layout.Left("Link or path"), layout.Left("Figure"), layout.Left(fmt.Sprint("Revision ", d.Revises.Revision)), layout.Left("This revision")}}
	for _, x := range all[:min(len(all), d.room.differences)] {
		t.Add(x.ID, x.Part(), x.Before.String(), x.After.String()).Cells[3].Strong = true
	}
	blocks := []layout.Block{layout.Heading("What changed"), t}
	if len(t.Rows) < len(all) {
		blocks = append(blocks, layout.Paragraph(fmt.Sprintf("These are the first %s of %s. XLSX, JSON and text list them all.", words.Number(len(t.Rows)), words.Counted(len(all), "difference"))))
	}
	return blocks
}
