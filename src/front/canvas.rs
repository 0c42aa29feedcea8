//! An SVG drawing of a fixed width that grows downwards.

pub(crate) const WIDTH: f64 = 760.0;
pub(crate) const LINE: f64 = 20.0;
pub(crate) const MIDDLE: &str = "text-anchor=\"middle\"";
pub(crate) const END: &str = "text-anchor=\"end\"";

#[derive(Default)]
pub(crate) struct Canvas {
    body: String,
    pub height: f64,
}

impl Canvas {
    pub fn text(&mut self, x: f64, y: f64, style: &str, text: &str) {
        let text = text
            .replace(char::is_control, " ")
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;");
        self.body += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{text}</text>\n");
    }

    pub fn rectangle(&mut self, [x, y, width, height]: [f64; 4], opacity: f64) {
        self.body += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" \
             fill=\"#3b7dd8\" fill-opacity=\"{opacity:.2}\"/>\n"
        );
    }

    pub fn dot(&mut self, [x, y]: [f64; 2], radius: f64, colour: &str, opacity: f64) {
        self.body += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{colour}\" \
             fill-opacity=\"{opacity:.2}\"/>\n"
        );
    }

    pub fn line(&mut self, [x1, y1]: [f64; 2], [x2, y2]: [f64; 2], colour: &str) {
        self.body += &format!(
            "<line x1=\"{x1:.1}\" y1=\"{y1:.1}\" x2=\"{x2:.1}\" y2=\"{y2:.1}\" stroke=\"{colour}\"/>\n"
        );
    }

    pub fn heading(&mut self, text: &str) {
        self.height += 1.6 * LINE;
        self.text(16.0, self.height, "font-weight=\"bold\"", text);
        self.height += 0.3 * LINE;
    }

    pub fn finish(self) -> String {
        let (height, body) = (self.height + LINE, self.body);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {WIDTH} {height:.0}\" font-family=\"sans-serif\" font-size=\"13\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
        )
    }
}
