// Holds a map. What is marked on it and where it looks can change without its layers being sent again.
export default {
  template: `<div @map-drawn="drawn" @map-click="pass('pick', $event)" @map-tiles="pass('tiles', $event)"><slot /></div>`,
  props: { marks: Array, focus: Object },
  emits: ["pick", "tiles"],
  watch: { marks: "apply", focus: "apply" },
  methods: {
    drawn({ detail }) {
      this.atlas = detail;
      this.apply();
    },
    pass(name, { detail }) {
      this.$emit(name, { ...detail, edition: Number(this.atlas.element.closest("figure").dataset.edition) });
    },
    apply() {
      const { atlas, marks, focus } = this;
      if (!atlas || (!marks.length && !atlas.marks.length && !focus)) return;
      atlas.marks = JSON.parse(JSON.stringify(marks));
      if (!atlas.width) return;
      if (focus && focus.count !== this.focused) {
        this.focused = focus.count;
        atlas.moved = true;
        atlas.frame([...focus.box]);
      } else atlas.draw();
    },
  },
};
