// Shows markup of the report under the report's styles, apart from the app's, and draws the map in it.

// In the app, a map fills its element, and blocks are set closer than on a page.
const IN_THE_APP = `
  :host { display: block; color: var(--ink); font-size: 14px; line-height: 1.4; }
  figure, p { margin: 6px 0; }
  .figures { margin: 6px 0; }
  .figures div { flex-basis: 110px; padding: 6px 10px; }
  .figures dt { min-height: 0; }
  .figures .value { font-size: 19px; }
  .figures div { display: flex; flex-direction: column; justify-content: space-between; }
  p.sound, p.check, p.unreliable, p.warning { padding: 6px 10px; border-left-width: 4px; font-size: 13px; font-weight: 400; overflow-wrap: anywhere; }
  table { font-size: 12.5px; }
  .table th, .table td, .table tr > .number + :not(.number) { padding: 3px 5px; }
  .matrix th, .matrix tbody th { padding: 2px; font-size: 11px; }
  .content:has(> .map) { height: 100%; }
  .content > .map { display: flex; flex-direction: column; height: 100%; margin: 0; }
  .map .atlas { flex: 1; min-height: 0; grid-template: minmax(0, 1fr) / minmax(0, 1fr) 200px; gap: 10px; }
  .map .views { align-content: stretch; }
  .map .view { height: auto; }
  .legend { overflow: hidden auto; }
  .hint { display: none; }
`;

export default {
  template: "<div></div>",
  props: { markup: String, styles: String, view: Number, dynamicResourcePath: String },
  watch: { markup: "show", view: "show" },
  mounted() {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(this.styles + IN_THE_APP);
    const root = this.$el.attachShadow({ mode: "open" });
    root.adoptedStyleSheets = [sheet];
    this.content = root.appendChild(Object.assign(document.createElement("div"), { className: "content" }));
    this.sizes = new ResizeObserver(() => this.atlas?.resize());
    this.sizes.observe(this.$el);
    this.show();
  },
  unmounted() {
    this.sizes.disconnect();
  },
  methods: {
    async show() {
      await this.$nextTick(); // until then, the page does not know its prefix
      const { Atlas } = await import(`${window.path_prefix}${this.dynamicResourcePath}/gridloss-map.js`);
      if (this.markup === this.shown?.markup && this.view === this.shown.view) return;
      const keepsView = this.view === this.shown?.view;
      this.shown = { markup: this.markup, view: this.view };
      this.content.innerHTML = this.markup;
      const element = this.content.querySelector(".atlas");
      if (!element) return;
      element.atlas = Object.assign(new Atlas(element), { takesWheel: true });
      if (this.atlas) element.atlas.follow(this.atlas, keepsView);
      this.atlas = element.atlas;
      this.atlas.resize();
      this.atlas.tell("drawn", this.atlas);
    },
  },
};
