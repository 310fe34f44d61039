def test_a_study_that_is_not_toml_is_mended_in_the_page(open_app, tmp_path):
    (tmp_path / "study.toml").write_text("name = Norte\n")
    page = open_app(tmp_path, "run", "es")
    assert "No es TOML válido" in page.inner_text(".gl-notice")
    page.fill("textarea", 'name = "Norte"\n')
    page.get_by_role("button", name="Guardar").click()
    page.wait_for_selector(".gl-unreliable", state="detached")
    assert (tmp_path / "study.toml").read_text() == 'name = "Norte"\n'
