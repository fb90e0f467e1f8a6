/** Whether `text` fits a pattern in which `*` is any run of characters and `?` any one. It never recurses. */
export function matchesGlob(pattern: string, text: string): boolean {
  let inPattern = 0;
  let inText = 0;
  let afterStar = -1;
  let swallowedTo = 0;
  while (inText < text.length) {
    const symbol = pattern[inPattern];
    if (symbol === '*') {
      afterStar = ++inPattern;
      swallowedTo = inText;
    } else if (symbol === '?' || symbol === text[inText]) {
      inPattern += 1;
      inText += 1;
    } else if (afterStar >= 0) {
      inPattern = afterStar;
      inText = ++swallowedTo;
    } else return false;
  }
  while (pattern[inPattern] === '*') inPattern += 1;
  return inPattern === pattern.length;
}
