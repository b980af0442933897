from pivoter.io.write import escape


def test_escapes():
    assert escape.latex("a_b & 100% <é> 图") == r"a\_b \& 100\% \textless{}é\textgreater{} (U+56FE)"
    assert escape.markdown("_a_b_ | <i>*&") == r"\_a_b\_ \| &lt;i>\*&amp;"
