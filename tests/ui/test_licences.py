"""«Licenze e crediti», from a checkout."""

from app.ui._keys import Key


def test_sistema_leads_to_the_licences_of_what_runs_and_of_no_test_tool(me):
    me.press(Key.SYSTEM.value[0])
    me.push("Licenze e crediti")
    page = me.screen.page("licences")
    me.until(lambda: page.list.keys)
    assert "The Campale authors" in page.text.toPlainText()
    me.press("Down")
    assert "SIL Open Font License" in page.text.toPlainText()
    listed = {item.title: item for item in page.list.items}
    assert {"ISTAT, GeoNames, Natural Earth", "Circolare 1/2020", "httpcore"} <= listed.keys()
    assert "pytest" not in listed
    page.list.choose(listed["PySide6_Essentials"].key)
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in page.text.toPlainText()
