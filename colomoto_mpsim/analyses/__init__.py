"""The analyses. Each folder holds what one of them alone uses.

``call.py`` has the public function and ``result.py`` the class that it returns. Those two are all
that another analysis may import. `simulate` has no folder, since all analyses share its result.
"""
