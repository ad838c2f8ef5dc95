package sitetest

// Hostile tries to be a formula, markup, a script, an escape and reversed text.
const Hostile = `=cmd|' /C calc'!A0;@SUM(1)"></script><img src=x onerror=alert(1)><!--<script>{{.}}` + "\x1b]0;owned\a\u009b2J\u202e\r\n"
