"""The studio: a page on which a recipe is edited while its song plays. The report is a read-only copy of it.

`engine` answers the page. `opening` makes tunes of the `uploads`, `project` makes the recipe, and `heard`
converts it. `roll` gives the notes and `listing` the μMML. Answers travel through `server`, which leaves slow
work to `background`, or through workers in the folder that `static` builds. `report` and `tables` write the
page of `--report`. The scripts are in `page`, which `page_files` reads.
"""
