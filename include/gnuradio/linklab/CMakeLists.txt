# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB headers CONFIGURE_DEPENDS *.h)
install(FILES ${headers} DESTINATION include/gnuradio/linklab)
